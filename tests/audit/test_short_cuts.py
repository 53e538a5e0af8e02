"""What the engine takes over from earlier work is what it would have worked out anew."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fleet import make_fleet, write_csv
from millaudit.engine import lots
from millaudit.engine.auditor import Engine, findings_of
from millaudit.engine.evaluator import RuleEvaluator, resolve_inventory
from millaudit.engine.ranges.deciding import statuses
from millaudit.engine.ranges.last_passing import last_passing
from millaudit.intake.loading import read_files
from millaudit.schema.inventory import Inventory, topmost
from nameplate_fleet import make_parts
from support import book

FLEETS = {"design": lambda: make_fleet(84, 5, crowns=0, plants=1), "nameplate": lambda: make_parts(96, 5, plants=1)}


@pytest.fixture(autouse=True)
def _as_in_an_audit():
    with np.errstate(all="ignore"):
        yield


@cache
def inventory(fleet):
    return read_files(write_csv(FLEETS[fleet](), Path(fleet)), decimal=".")[0]


def table(resolved):
    return findings_of(resolved, book().select(), fixes=False)


def other_values(frame, name, seed):
    """The column's own values in another order; numbers also scattered, and a tenth left blank."""
    random = np.random.default_rng(seed)
    values = random.permutation(frame[name].to_numpy())
    if values.dtype == object:
        return values
    return np.where(random.random(len(values)) < 0.1, np.nan, values * random.uniform(0.7, 1.4, len(values)))


def edited(original, kind, name, values):
    frame = original.frames[kind]
    column = pd.Series(values, frame.index, dtype=values.dtype)
    return Inventory({**original.frames, kind: frame.assign(**{name: column})})


@pytest.mark.parametrize(
    ("fleet", "kind", "name"),
    [
        ("design", "pump", "shaft_diameter"),
        ("design", "pump", "radial_force"),
        ("design", "fit", "outer_diameter"),
        ("design", "vbelt", "pulley_diameter"),
        ("design", "worm_gear", "worm_diameter"),
        ("design", "machine", "power"),
        ("nameplate", "motor", "speed"),
        ("nameplate", "vbelt", "designation"),
        ("nameplate", "gearbox", "ratio"),
        ("nameplate", "bearing", "designation"),
    ],
)
def test_a_changed_inventory_has_the_findings_of_one_that_was_typed_so(fleet, kind, name):
    original = inventory(fleet)
    resolved, values = resolve_inventory(book(), original), other_values(original.frames[kind], name, 1)
    before, kept = table(resolved), pd.factorize(topmost(original.assets))[0] % 3 > 0
    typed = resolve_inventory(book(), edited(original, kind, name, values).of_machines(kept))
    rows = kept[resolved.group(kind).positions]
    changed = resolved.only(kept).changed(typed.group(kind).positions, {name: values[rows]})
    pd.testing.assert_frame_equal(table(changed), expected := table(typed))
    assert not table(resolved.only(kept)).equals(expected)
    pd.testing.assert_frame_equal(table(resolved), before)


@pytest.mark.parametrize(("fleet", "seed"), [("design", 2), ("nameplate", 3)])
def test_a_candidate_is_judged_as_if_nothing_had_been_worked_out_before(fleet, seed):
    resolved, moved = resolve_inventory(book(), inventory(fleet)), 0
    for group in resolved.groups():
        base, rows = RuleEvaluator(group), np.random.default_rng(seed).integers(0, len(group), 60)
        rules = [rule for rule in book().of_kind(group.kind.name) if rule.remedies]
        for name in sorted(
            {name for rule in rules for fix in rule.remedies.values() if not fix.on for name in fix.vary}
        ):
            changes = {name: np.resize(other_values(group.frame, name, seed), len(rows))}
            quick, plain = base.varied(rows, changes), RuleEvaluator(group.varied(rows, changes))
            for rule in rules:
                expected = statuses(rule, plain.scope(rule))
                np.testing.assert_equal(statuses(rule, quick.scope(rule)), expected, f"{rule.id}, {name}")
                moved += (expected[0] != statuses(rule, base.scope(rule))[0][rows]).any()
    assert moved > 4


def test_a_condition_elsewhere_does_not_take_a_symbol_from_before_its_own_check(toy):
    found = toy(rope=[{"tag": "short", "pitch": 4}, {"tag": "long", "pitch": 6}])
    assert (found["short", "stretch"].status, found["long", "stretch"].status) == ("pass", "out_of_range")


def test_lots_keep_machines_whole_and_like_ones_together_and_change_no_fix(monkeypatch):
    resolved, rules = resolve_inventory(book(), inventory("design")), book().select()
    whole = findings_of(resolved, rules)
    monkeypatch.setattr(lots, "LEAST_A_LOT", 15)
    monkeypatch.setattr(lots, "MOST_A_LOT", 30)
    found, machines = lots.lots_of(resolved), topmost(resolved.inventory.assets)
    assert sorted(np.concatenate(found)) == list(range(84))
    assert sum(len(set(machines[lot])) for lot in found) == len(set(machines))
    # Six machines of each make-up: 36 assets with shafts, 24 with pumps, and 12 of each mill, which are too few.
    assert [(len(lot), len(set(resolved.kinds[lot]))) for lot in sorted(found, key=len)] == [(18, 6)] * 2 + [
        (24, 3)
    ] * 2
    parts = Engine(book(), inventory("design")).findings(rules)
    told = [of.sort_values(["asset", "rule"])[["status", "detail", "fix"]].to_numpy().tolist() for of in (parts, whole)]
    assert told[0] == told[1]
    assert whole["fix"].notna().sum() > 20


CURVES = {
    "power": lambda x: x**3,
    "offset": lambda x: 0.2 + 0.8 * x,
    "steps": lambda x: np.ceil(7 * x) / 7,
    "flat at first": lambda x: np.maximum(2 * x - 1, 0),
    "no answer past the limit": lambda x: np.where(x <= 1, x, np.nan),
}


@pytest.mark.parametrize("steady", [True, False])
@pytest.mark.parametrize("curve", CURVES)
def test_the_last_place_that_passes_is_that_of_trying_every_step(curve, steady):
    limits, steps = np.random.default_rng(4).uniform(0, 0.999, 200), 4**5

    def score(lines, places):
        return CURVES[curve](places / limits[lines])

    every = score(np.arange(200)[:, None], np.arange(steps + 1) / steps)
    found = last_passing(score, np.full((200, 2), np.nan), steps, np.full(200, steady))
    assert list(found * steps) == list((every <= 1).sum(axis=1) - 1)


def test_a_line_that_is_not_steady_is_not_guessed_past_a_stretch_that_fails():
    def score(_, places):
        return np.where((places > 0.55) & (places < 0.57), 2, places / 0.7)

    found = last_passing(score, np.full((2, 2), np.nan), 4**9, np.array([False, True]))
    assert list(found) == pytest.approx([0.55, 0.7], abs=1e-5)


def test_a_limit_that_is_no_number_hides_no_breach_of_the_other_and_gives_no_pass(toy):
    found = toy(rope=[{"tag": tag, "pitch": pitch} for tag, pitch in (("root", 3), ("zero", 6), ("under", 1))])
    told = [(found[tag, "band"].status, found[tag, "band"].limit) for tag in ("root", "zero", "under")]
    assert told == [("fail", 2), ("fail", 2), ("error", None)]


def test_an_unknown_keeps_its_range_and_origin_where_the_worst_case_does_not_use_it(toy):
    found = toy(rope=[{"tag": "R", "pitch": 1}])["R", "branch"]
    assert (found.unknowns["z"].low, found.unknowns["z"].high, found.origins["z"]) == (1, 3, found.origins["K"])
