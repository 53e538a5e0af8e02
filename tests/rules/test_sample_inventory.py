"""The sample inventory against findings that were worked out separately."""

import csv

import pytest

import millaudit
from support import DATA, run

EXPECTED = list(csv.DictReader((DATA / "papers_expected.csv").read_text(encoding="utf-8").splitlines()))


def test_every_expected_finding_is_met(papers):
    found = {(f.plant, f.tag, f.rule.id): f for f in millaudit.read_run(db=papers)}
    assert len(EXPECTED) > 50
    for row in EXPECTED:
        finding = found[row["plant"], row["tag"], row["rule"]]
        assert finding.status == row["status"], row
        if row["value"]:
            tolerance = 0.02 if row["rule"].startswith("crown") else 0.003
            assert finding.value == pytest.approx(float(row["value"]), rel=tolerance, abs=1e-9), row


def test_utilisation_is_above_one_exactly_when_the_limit_is_breached(papers):
    judged = [finding for finding in millaudit.read_run(db=papers) if finding.status in ("pass", "fail", "warn")]
    assert {finding.status for finding in judged} == {"pass", "fail", "warn"}
    assert all((finding.utilisation > 1) == (finding.status != "pass") for finding in judged)


def test_the_examples_in_the_rule_files_are_met():
    run("rules", "test")
