import math
import random
import re
import shutil
from dataclasses import replace

import pytest

import millaudit
from millaudit.common.display import Display
from millaudit.common.messages import Message
from millaudit.engine.running import audit_inventory
from millaudit.reporting.content.overview import Overview
from millaudit.reporting.content.wording import percent
from millaudit.reporting.content.work_orders import work_orders
from millaudit.results.notice import Notice
from millaudit.schema.inventory import Inventory
from support import DATA, ROOT, book, run, write

SOUND = {"square_size": 304.7, "outer_diameter": 505, "power": 70, "roll_speed": 5}  # the paper's own example
WEAK = SOUND | {"power": 100}


def audited(fixes=True, **kinds):
    return audit_inventory(book(), Inventory.of(kinds), fixes=fixes)


def conveyor(tag="TR-1", belts=1, **belt):
    """22 kW at 1770 rpm, through pulleys of 200 and 400 mm and a gearbox of 30 to 1."""
    pulleys = {"pulley_diameter": 200, "driven_diameter": 400, "designation": "B-90", "count": belts}
    return {
        "gearbox": [{"tag": f"{tag}/gearbox", "parent": tag, "ratio": 30, "rated_power": 60}],
        "machine": [{"tag": tag, "name": "Conductor", "area": "Patio"}],
        "vbelt": [{"tag": f"{tag}/belt", "parent": tag, "duty": "heavy", **pulleys, **belt}],
        "motor": [{"tag": f"{tag}/motor", "parent": tag, "power": 22, "speed": 1770}],
    }


def first_order(audit):
    overview = Overview(audit)
    return next(work_orders(overview.machines, overview.pressing_machines, overview.breaches, "en"))


def test_a_machine_has_the_verdict_of_its_worst_part(demo, paper):
    report = paper(demo.of_plant("Central azucarero"))
    assert "✗ M-3 Molino 3" in report["first"]
    assert report["actions"].count("M-3 · Molino 3") == 1
    assert "M-3" not in report.get("unassessed", "")


def test_machines_are_counted_as_a_separate_walk_of_their_links_counts_them():
    draw, mills, couplings, expected = random.Random(3), [], [], []
    for number in range(40):
        mills.append({"tag": f"M{number}"})
        parts = draw.choices(["fail", "unassessed", "pass"], k=draw.randrange(4))
        for index, verdict in enumerate(parts):
            fields = {"fail": WEAK, "pass": SOUND, "unassessed": {"square_size": 304.7}}[verdict]
            couplings.append(
                {"tag": f"C{number}.{index}", draw.choice(["parent", "driven_by"]): f"M{number}", **fields}
            )
        expected.append(next((one for one in ("fail", "unassessed", "pass") if one in parts), "unchecked"))
    counts = Overview(audited(fixes=False, mill=mills, coupling=couplings)).counts
    assert {verdict: count for verdict, count in counts.items() if count} == {v: expected.count(v) for v in expected}


def test_the_all_clear_needs_every_machine_checked_and_every_file_read(paper):
    sound, advised = [{"tag": "AC", **SOUND}], conveyor()
    advised = {"machine": [{"tag": "TR-1", "speed": 59}], "motor": advised["motor"]}
    advised["gearbox"] = [{"tag": "R", "parent": "TR-1", "ratio": 30}]
    clear = audited(coupling=sound)
    assert 'class="verdict pass"' in paper(clear, markup=True)["first"]
    for audit, said in (
        (audited(coupling=sound, mill=[{"tag": "M"}]), "1 of 2 machines had no check that it could fail"),
        (audited(coupling=sound, **advised), "◇ on advice alone"),
        (audited(coupling=[*sound, {"tag": "X"}]), "1 of 2 machines could not be fully assessed"),
        (replace(clear, unread=(Notice(Message("report.title"), "skipped_sheet"),)), "in doubt"),
    ):
        assert 'class="verdict unassessed"' in paper(audit, markup=True)["first"]
        assert said in paper(audit)["first"]


def test_the_counts_of_page_one_agree(paper):
    parts = [{"tag": "A", "parent": "M", **WEAK}, {"tag": "B", "parent": "M"}, {"tag": "C"}]
    first = paper(audited(mill=[{"tag": "M"}], coupling=parts))["first"]
    assert "1 of 2 machines fails a check. One that fails also has checks that could not be made." in first
    assert "1 of 2 ✗ fails 1 of 2 ? incomplete 0 of 2" in first


def test_many_machines_are_drawn_by_area(paper):
    rows = [{"tag": f"A{n}", "area": "Tándem" if n % 4 else "Patio", **(SOUND if n % 8 else WEAK)} for n in range(120)]
    first = paper(audited(fixes=False, coupling=rows), detail="summary")["first"]
    assert "✗ Patio ✗ 15 ✓ 15 ✓ Tándem ✓ 90" in first


def test_the_train_runs_from_the_motor_with_each_speed_and_torque(paper):
    audit = audited(**conveyor())
    train = first_order(audit).train
    assert [stage.kind for stage in train] == ["motor", "vbelt", "gearbox", "machine"]
    assert [stage.weakest for stage in train] == [False, True, False, False]
    for stage, speed in zip(train[1:], (1770, 885, 29.5), strict=True):
        assert stage.into.speed == pytest.approx((speed, speed))
        assert stage.into.torque[0] == pytest.approx(22_000 / (2 * math.pi * speed / 60))
    assert "29.5 rpm 7.12 kN·m" in paper(audit)["actions"]


def test_a_stated_order_is_drawn_as_stated_and_a_branch_names_its_driver():
    kinds = conveyor()
    kinds["gearbox"][0]["driven_by"], kinds["vbelt"][0]["driven_by"] = "TR-1/motor", "TR-1/gearbox"
    kinds["machine"][0]["driven_by"] = "TR-1/belt"
    kinds["machine"].append({"tag": "Fan", "driven_by": "TR-1/motor"})
    train = first_order(audited(fixes=False, **kinds)).train
    assert [stage.tag for stage in train] == ["TR-1/motor", "TR-1/gearbox", "TR-1/belt", "TR-1", "Fan"]
    assert [stage.fed_by for stage in train] == ["", "", "", "", "TR-1/motor"]
    assert train[2].into.speed == pytest.approx((59, 59))


def test_a_work_order_has_each_fix_once_with_its_parts_and_the_tension(paper):
    order = first_order(audited(**conveyor()))
    ((part, count),) = order.parts.items()
    assert ("B-90" in part, count > 1, len(order.to_do)) == (True, True, 1)
    assert [tag for tag, text in order.to_set if re.search(r"\d\sN\b", text)] == ["TR-1/belt"]


def test_undecided_checks_are_tasks_with_the_worst_case_first(paper):
    sizes = {"TR-1": 200, "TR-2": 160}
    lots = [conveyor(tag, belts=None, pulley_diameter=size) for tag, size in sizes.items()]
    report = paper(audited(**{kind: lots[0][kind] + lots[1][kind] for kind in lots[0]}))
    # The smaller pulley carries less on each belt.
    needed = dict(re.findall(r"(TR-\d)/belt Conductor Passes with (\d+) belts or more", report["tasks"]))
    assert list(needed) == ["TR-2", "TR-1"]
    assert int(needed["TR-2"]) > int(needed["TR-1"])
    assert f"TR-2/belt, the worst of 2: Passes with {needed['TR-2']} belts" in report["first"]
    assert "Missing" not in " ".join(report.values())


def test_a_caveat_is_told_once_for_all_its_passes_in_every_format(paper):
    from openpyxl import load_workbook

    rows = "".join(f"AC-{n},304.7,505,{68 + n},5\n" for n in range(3))
    path = write("couplings.csv", f"tag,square_size,outer_diameter,power,roll_speed\n{rows}")
    audit = millaudit.check_inventory(path, rulebook=book())
    report = paper(audit)
    assert report["caveats"].count("an extrapolation") == 1
    assert "AC-2, AC-1, AC-0" in report["caveats"]
    texts = [" ".join(paper(audit, detail=detail).values()) for detail in ("summary", "standard")]
    texts += [millaudit.write_report(audit, f"a.{of}").read_text(encoding="utf-8") for of in ("html", "csv", "json")]
    texts.append(str([list(sheet.values) for sheet in load_workbook(millaudit.write_report(audit, "a.xlsx"))]))
    texts.append(run("check", path, "--all").output)
    assert all("an extrapolation" in text and "casting flaws" in text for text in texts)


def test_a_broken_coupling_is_not_called_a_fuse_and_its_fix_gets_no_advice_after_it(paper):
    audit = audited(coupling=[{"tag": "AC", **WEAK}])
    found = {finding.rule.id: finding for finding in audit}
    assert (found["coupling.fuse"].status, found["coupling.standard"].status) == ("pass", "warn")
    assert "means nothing while coupling.stress fails" in found["coupling.fuse"].notes("en")[0]
    report = paper(audit, detail="full")
    whole = " ".join(text for name, text in report.items() if name != "methods")
    assert "acts as a fuse coupling.fuse" not in whole
    assert "Coupling acts as a fuse" not in paper(audit).get("passes", "")
    assert not any(found[rule].rule.advice.en[:30] in whole for rule in ("coupling.stress", "coupling.standard"))
    assert whole.count("Utilisation") == 1


@pytest.mark.parametrize(("share", "text"), [(0.996, "100 %"), (1.001, "101 %"), (9.9, "990 %"), (48.2, "48 ×")])
def test_a_utilisation_is_never_rounded_across_the_limit_nor_cut_off(share, text):
    assert percent(share) == text.replace(" ", "\xa0")


@pytest.mark.parametrize(
    ("figure", "text"),
    [((130, "mm", 7), "5.12 in"), ((104.775, "mm", 7), "4.125 in"), ((7263412, "h", 3), "7260000 h")],
)
def test_a_figure_has_the_digits_that_its_input_deserves(figure, text):
    assert Display(length="in").quantity(*figure) == text.replace(" ", "\xa0")


def test_the_terminal_stays_short_for_a_plant_of_nameplates():
    rows = "".join(f"V{n},B-90,22,1770,{150 + n},400\n" for n in range(80))
    path = write("vbelts.csv", f"tag,designation,power,motor_speed,pulley_diameter,driven_diameter\n{rows}")
    said = run("check", path).stdout
    assert len(said.splitlines()) < 20
    assert re.search(r"undecided +default +V0 .*Passes with \d+ belts or more", said)
    assert "80 of 80 machines could not be fully assessed" in said


def test_the_house_limit_of_an_outside_module_is_its_authors():
    from millaudit.reporting.content.rule_text import describe

    rule = book().rules["drive.speed"]
    assert "criterio de millaudit" in describe(rule, (), "es")
    assert "criterio de millaudit" not in describe(rule.model_copy(update={"outside": True}), (), "es")


def test_every_letter_of_a_full_report_is_in_the_shipped_font(demo, paper):
    from fontTools.ttLib import TTFont

    known = set(map(chr, TTFont(ROOT / "reports" / "fonts" / "Inter-Regular.woff2").getBestCmap()))
    one_of_each = replace(demo, table=demo.table.drop_duplicates(["rule", "status"]))
    assert set(" ".join(paper(one_of_each, detail="full", lang="es").values())) <= known


def test_the_templates_of_the_first_release_render_together_and_one_at_a_time(paper, monkeypatch):
    monkeypatch.setattr("millaudit.reporting.formats.drawing.illustrators", lambda folders: {})
    kinds = conveyor() | {"coupling": [{"tag": "AC-9", "plant": "Sur"}, {"tag": "AC-1", "plant": "Sur", **SOUND}]}
    kinds["vbelt"].append(conveyor("V", belts=None, power=22, motor_speed=1770)["vbelt"][0] | {"parent": None})
    audit, released = audited(**kinds), sorted((DATA / "released_templates").iterdir())
    for number, own in enumerate([released, *([path] for path in released)]):
        config = write(f"{number}/millaudit.toml", '[report]\ntemplates = "."')
        for path in own:
            shutil.copy(path, config.parent)
        page = millaudit.write_report(audit, f"{number}.html", config=config).read_text(encoding="utf-8")
        for text in (page, " ".join(paper(audit, config=config).values())):
            assert all(part in text for part in ("TR-1/belt", "B-90", "AC-9")), own


def test_a_plant_with_no_name_is_not_headed_default(paper):
    audit = audited(coupling=[{"tag": "AC-1", **SOUND}])
    assert "Planta sin nombre" in paper(audit, lang="es")["first"]
    assert "default" not in paper(audit)["first"]


def test_a_sheet_gives_the_designation_that_was_looked_up_and_no_formula_twice(paper):
    parts = conveyor() | {"bearing": [{"tag": "DE", "parent": "TR-1/motor", "designation": "6205", "position": "DE"}]}
    sheets = paper(audited(**parts), detail="full")["sheets"]
    assert "What its designation says 6205" in sheets
    assert not re.search(r"= (most\([^=]+) = \1 =", sheets)
