import pytest

from support import PAPERS, refusal, run, run_json, write

KEYS = {"plant", "tag", "kind", "rule", "status", "severity", "value", "limit", "unit", "utilisation"}
KEYS |= {"missing", "notes", "waived", "change", "fix"}


def couplings(*rows):
    return write("couplings.csv", "\n".join(["plant,tag,square_size,outer_diameter,power,roll_speed", *rows]))


def limit(value, where="", rule="coupling.stress"):
    return f'[[limits]]\nrule = "{rule}"\nvalue = {value}\nreason = "Our foundry"\n{where}\n'


def test_the_json_has_the_promised_keys_and_nothing_else_is_printed(catalog):
    result = run_json("audit", status=1)
    assert {"id", "started", "version"} <= set(result["run"])
    assert set(result["summary"]) == {"pass", "fail", "warn", "no_data", "out_of_range", "error"}
    assert sum(result["summary"].values()) == len(result["findings"])
    assert all(set(finding) >= KEYS for finding in result["findings"])


def test_the_narrowest_limit_wins_and_gives_its_reason():
    path = couplings(*(f"{asset},304.7,505,70,5" for asset in ("N,A", "N,B", "S,A")))
    write("millaudit.toml", limit(1.5, 'plant = "N"\ntag = "B"') + limit(1.1) + limit(1.25, 'plant = "N"'))
    found = run_json("check", path, "--rule", "coupling.stress", status=1)["findings"]
    assert [finding["limit"] for finding in found] == pytest.approx([210 / 1.25, 210 / 1.5, 210 / 1.1])
    assert "Our foundry" in " ".join(found[0]["notes"])


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        (limit(2, rule="coupling.stres"), "coupling.stress"),
        (limit('"3 kW"', rule="crown.clearance"), "kW"),
        (limit(2, 'plant = "Nowhere"'), "limits[1]"),
        (limit(2).replace('reason = "Our foundry"', ""), "reason"),
        ("limts = []", "limts"),
    ],
)
def test_a_faulty_override_stops_the_audit(catalog, settings, named):
    write("millaudit.toml", settings)
    said = refusal("audit")
    assert "millaudit.toml" in said
    assert named in said


@pytest.mark.parametrize(
    ("row", "options", "status"),
    [
        ("304.7,505,70,5", [], 0),
        ("304.7,505,90,5", [], 1),
        ("304.7,505,,5", [], 0),
        ("304.7,505,,5", ["--fail-on", "no_data"], 1),
        ("304.7,520,70,5", [], 0),
        ("304.7,520,70,5", ["--fail-on", "warn"], 1),
        ("304.7,-505,70,5", [], 2),
    ],
)
def test_exit_status(row, options, status):
    assert run("check", couplings(f"N,A,{row}"), *options, status=None).exit_code == status


def test_nothing_to_audit_is_not_a_pass():
    assert "millaudit load" in refusal("audit")
    run("load", write("machines.csv", "tag,power\nM,5"))
    refusal("audit")


def test_check_touches_no_catalog(tmp_path):
    run("check", PAPERS, status=1)
    assert not list(tmp_path.iterdir())


def test_explain_prints_formula_numbers_result_and_source(catalog):
    said = " ".join(run("explain", "AC-1", "--rule", "coupling.stress").output.split())
    assert all(part in said for part in ("505", "165.2 MPa", "175 MPa", "Campos Pérez", "M-1"))
    assert "AC-1" in refusal("explain", "AC1")
