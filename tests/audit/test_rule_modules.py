"""A user's module: how it loads, what is refused, and what a crash does."""

import os
from pathlib import Path

import pytest

from millaudit.schema.discovery import find_modules
from support import refusal, run, run_json, write

RULE = """
id = "own.speed"
kind = "belt"
severity = "major"
title = "Belt speed"
require = "v <= v_max"
[inputs]
d = "pulley_diameter"
n = "motor_speed"
[steps]
v = { formula = "pi * d * n", unit = "m/s" }
[limits]
v_max = { value = 20, unit = "m/s", basis = "house" }
"""
CRASHING = """
from millaudit.plugin import function

@function("mm", gives="mm")
def fussy(d):
    if (d == 200).any():
        raise ValueError("not this one")
    return d
"""


@pytest.fixture
def belts():
    return write("belts.csv", "tag,pulley_diameter,motor_speed\nA,200,850\nB,300,1750\nC,,850\n")


def statuses(result, rule="own.speed"):
    return {found["tag"]: found["status"] for found in result["findings"] if found["rule"] == rule}


def test_a_text_that_a_function_does_not_give_chooses_no_case(belts):
    cases = "k = { cases = [{ when = \"grade(d) == 'heavy'\", value = 1 }, { value = 0.1 }] }"
    write("own/speed.toml", RULE.replace("pi * d * n", "k * pi * d * n").replace("[steps]", f"[steps]\n{cases}"))
    write(
        "own/functions.py",
        "from millaudit.plugin import TEXT, function\n"
        "grade = function('mm', gives=TEXT)(lambda d: ['heavy' if one < 250 else None for one in d])\n",
    )
    found = statuses(run_json("check", belts, "--rules", "own", "--rule", "own.speed", status=2))
    assert found == {"A": "pass", "B": "error", "C": "no_data"}


def test_a_starter_module_passes_its_examples_and_runs_in_an_audit(catalog):
    run("rules", "new", "mine")
    run("rules", "test", "mine", "--rules", "mine")
    found = statuses(run_json("audit", "--rules", "mine", status=1), "mine.belt_speed")
    assert found["CP-00"] == "pass"


def test_a_module_loads_from_the_settings_and_converts_units(belts):
    write("own/speed.toml", RULE)
    write("millaudit.toml", 'rules = ["own"]')
    result = run_json("check", belts, "--rule", "own", status=1)
    assert statuses(result) == {"A": "pass", "B": "fail", "C": "no_data"}
    assert result["findings"][0]["value"] == pytest.approx(3.14159265 * 0.2 * 850 / 60)


def test_a_module_loads_by_entry_point(belts, monkeypatch):
    write("site/acme_rules/__init__.py", "")
    write("site/acme_rules/speed.toml", RULE)
    os.utime("site", (0, 0))
    monkeypatch.syspath_prepend(Path("site").resolve())
    assert not any(module.name == "acme_rules" for module in find_modules())  # it is installed while we run
    write("site/acme-1.0.dist-info/METADATA", "Name: acme\nVersion: 1.0\n")
    write("site/acme-1.0.dist-info/entry_points.txt", "[millaudit.rules]\nacme = acme_rules\n")
    assert statuses(run_json("check", belts, status=1))["B"] == "fail"


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("pi * d * n", "pi * d", "units do not agree"),
        ("pi * d * n", "d + n", "d + n"),
        ("pi * d * n", "pi * d * q", "q"),
        ("pi * d * n", "__import__('os').getcwd()", "__import__"),
        ('"pulley_diameter"', '"pulley_diam"', "pulley_diameter"),
        ("severity", "severty", "severty"),
        ("own.speed", "belt.width", "belt.width"),
        ('kind = "belt"', 'kind = "rope"', "rope"),
        ('unit = "m/s", basis', 'unit = "mm", basis', "v_max"),
        ("[steps]", "[steps", "line"),
    ],
)
def test_a_faulty_rule_stops_the_run_and_names_its_file(belts, old, new, named):
    write("own/speed.toml", RULE.replace(old, new))
    said = refusal("check", belts, "--rules", "own")
    assert "speed.toml" in said
    assert named in said


def test_a_crash_is_an_error_for_that_asset_alone(belts):
    write("own/speed.toml", RULE.replace("pi * d", "pi * fussy(d)"))
    write("own/functions.py", CRASHING)
    result = run_json("check", belts, "--rules", "own", status=2)
    assert statuses(result) == {"A": "error", "B": "fail", "C": "no_data"}
    assert statuses(result, "belt.width")


def test_infinity_is_an_error_and_no_pass(belts):
    write("own/speed.toml", RULE.replace("pi * d * n", "-pi * d * n * d / (d - d)"))
    assert statuses(run_json("check", belts, "--rules", "own", status=2))["A"] == "error"


def test_a_wrong_example_fails_the_rule_test():
    example = '[[examples]]\nasset = { pulley_diameter = 200, motor_speed = 850 }\nstatus = "pass"\nvalue = 12\n'
    write("own/speed.toml", RULE + example)
    assert "8.9" in run("rules", "test", "own", "--rules", "own", status=1).output
