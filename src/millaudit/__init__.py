"""Audits mill and power station machinery against published design methods.

Names are imported when first used, so that a command does not wait for libraries that it does not need.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from millaudit.audit.findings import Finding as Finding
    from millaudit.audit.results import Audit as Audit
    from millaudit.audit.rulebook import Rulebook as Rulebook
    from millaudit.audit.rulebook import load_rules as load_rules
    from millaudit.catalog.care import backup_catalog as backup_catalog
    from millaudit.catalog.care import check_catalog as check_catalog
    from millaudit.catalog.care import restore_catalog as restore_catalog
    from millaudit.catalog.care import upgrade_catalog as upgrade_catalog
    from millaudit.designing import run_design as run_design
    from millaudit.designing import run_simulation as run_simulation
    from millaudit.doctor import check_installation as check_installation
    from millaudit.i18n import MillauditError as MillauditError
    from millaudit.intake.loading import load_inventory as load_inventory
    from millaudit.intake.summary import LoadSummary as LoadSummary
    from millaudit.jobs import check_inventory as check_inventory
    from millaudit.jobs import explain as explain
    from millaudit.jobs import read_run as read_run
    from millaudit.jobs import run_audit as run_audit
    from millaudit.jobs import run_demo as run_demo
    from millaudit.jobs import what_if as what_if
    from millaudit.nightly.job import run_nightly as run_nightly
    from millaudit.records import compare_runs as compare_runs
    from millaudit.records import history as history
    from millaudit.records import list_runs as list_runs
    from millaudit.records import list_waivers as list_waivers
    from millaudit.records import revoke_waiver as revoke_waiver
    from millaudit.records import waive as waive
    from millaudit.reporting.output import write_report as write_report
    from millaudit.reporting.pdf import PangoMissing as PangoMissing
    from millaudit.reporting.sheet_output import write_sheet as write_sheet
    from millaudit.workbooks import export_inventory as export_inventory
    from millaudit.workbooks import write_template as write_template

_HOMES = {
    "audit.findings": ["Finding"],
    "audit.results": ["Audit"],
    "audit.rulebook": ["Rulebook", "load_rules"],
    "i18n": ["MillauditError"],
    "intake.loading": ["load_inventory"],
    "intake.summary": ["LoadSummary"],
    "jobs": ["check_inventory", "explain", "read_run", "run_audit", "run_demo", "what_if"],
    "designing": ["run_design", "run_simulation"],
    "reporting.sheet_output": ["write_sheet"],
    "reporting.output": ["write_report"],
    "records": ["compare_runs", "history", "list_runs", "list_waivers", "revoke_waiver", "waive"],
    "catalog.care": ["backup_catalog", "check_catalog", "restore_catalog", "upgrade_catalog"],
    "workbooks": ["export_inventory", "write_template"],
    "doctor": ["check_installation"],
    "nightly.job": ["run_nightly"],
    "reporting.pdf": ["PangoMissing"],
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"millaudit.{home}"), name)
    raise AttributeError(f"module 'millaudit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return ["__version__", *(name for names in _HOMES.values() for name in names)]
