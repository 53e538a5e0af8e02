"""Input that would give a wrong pass if it were taken at its face."""

import pytest

from support import check, read, refusal, run, workbook, write

COUPLING = {"square_size": 317.5, "outer_diameter": 845, "power": 400, "roll_speed": 5, "tensile_strength": 210}
SHAFT = {"diameter": 30, "bending_moment": 100, "torque": 10, "yield_strength": 200, "tensile_strength": 210}
SLEEVE = {"diameter": 25, "outer_diameter": 28.9, "yield_strength": 500}


@pytest.mark.parametrize(
    "text",
    ["Código;Carga radial;Carga axial;Unidad\nR-1;400;20;{}\n", "Código;Carga radial\nR-1;400\nNota: cargas en {}\n"],
    ids=["shared column", "footnote"],
)
def test_a_unit_that_may_be_meant_for_bare_numbers_is_refused(text):
    path = write("rodamientos.csv", text.format("kgf"))
    assert "Carga radial (kgf)" in refusal("load", path)
    run("load", path, "--partial", status=2)
    assert read(write(path, text.format("N")))["R-1"]["radial_load"] == 400


def test_a_header_that_holds_a_fields_name_gets_a_suggestion():
    said = run("load", write("rodamientos.csv", "Código;Carga axial estimada (N)\nR-1;40\n")).output
    assert '"carga axial"' in said


def test_a_unit_alone_heads_the_only_field_of_its_kind():
    assert read(write("bombas.csv", "Código;HP;RPM\nB-1;10;1750\n"))["B-1"] == pytest.approx(
        {"plant": "default", "power": 7.457, "speed": 1750}
    )
    assert read(write("bombas.csv", "Código;Potencia (kW);HP\nB-1;5;10\n"))["B-1"]["power"] == 5


def test_pumps_with_a_type_and_a_model_are_no_mills():
    path = write("Bombas.csv", "Código;Tipo;Modelo;Potencia (HP);Velocidad (rpm)\nB-1;centrífuga;ETA 50;5;1750\n")
    assert read(path)["B-1"]["speed"] == 1750


def test_a_forgotten_plant_is_pointed_out():
    path = write("machines.csv", "tag,power\nX,5\n")
    run("load", path, "--plant", "Norte")
    assert '--plant "Norte"' in run("load", path).output


@pytest.mark.parametrize(
    ("rule", "fields", "status"),
    [
        ("coupling.stress", COUPLING | {"material": "acero fundido"}, "out_of_range"),
        ("coupling.stress", COUPLING | {"material": "fundición nodular"}, "out_of_range"),
        ("coupling.stress", COUPLING | {"material": "Hierro gris clase 30"}, "pass"),
        ("coupling.stress", COUPLING | {"material": "GG-15", "tensile_strength": None}, "no_data"),
        ("coupling.stress", COUPLING | {"length": 40}, "out_of_range"),
        ("shaft.yield", SHAFT | {"material": "hierro gris clase 30"}, "out_of_range"),
        ("shaft.fatigue", SHAFT | {"endurance_limit": 1400}, "out_of_range"),
        ("bearing.life", {"designation": "6207", "type": "roller", "speed": 1750, "radial_load": 2200}, "out_of_range"),
        ("fit.pressure", SLEEVE | {"interference_min": 0.02, "interference_max": 0.09}, "out_of_range"),
    ],
)
def test_what_contradicts_the_method_does_not_pass(rule, fields, status):
    assert check(rule, **fields).status == status


def test_no_output_replaces_a_users_file():
    own = workbook("own.xlsx", machines=[["tag", "power"], ["X", 5]])
    source = write("couplings.csv", "tag,square_size\nAC-1,317.5\n")
    run("load", source)
    run("audit")
    before = own.read_bytes(), source.read_bytes()
    for command in (["export", own, "--missing"], ["report", "-o", own], ["report", "-o", source]):
        assert str(command[-1] if command[0] == "report" else own) in refusal(*command)
    assert (own.read_bytes(), source.read_bytes()) == before
    for _ in range(2):
        run("export", "ours.xlsx")
        run("report", "-o", "report.xlsx")
