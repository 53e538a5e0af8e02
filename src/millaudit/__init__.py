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
    from millaudit.designing import run_design as run_design
    from millaudit.designing import run_simulation as run_simulation
    from millaudit.i18n import MillauditError as MillauditError
    from millaudit.intake.loading import load_inventory as load_inventory
    from millaudit.intake.plan import LoadSummary as LoadSummary
    from millaudit.jobs import check_inventory as check_inventory
    from millaudit.jobs import explain as explain
    from millaudit.jobs import read_run as read_run
    from millaudit.jobs import run_audit as run_audit
    from millaudit.jobs import run_demo as run_demo
    from millaudit.jobs import what_if as what_if
    from millaudit.reporting.output import write_report as write_report
    from millaudit.reporting.pdf import PangoMissing as PangoMissing
    from millaudit.reporting.sheet_output import write_sheet as write_sheet

_HOMES = {
    "audit.findings": ["Finding"],
    "audit.results": ["Audit"],
    "audit.rulebook": ["Rulebook", "load_rules"],
    "i18n": ["MillauditError"],
    "intake.loading": ["load_inventory"],
    "intake.plan": ["LoadSummary"],
    "jobs": ["check_inventory", "explain", "read_run", "run_audit", "run_demo", "what_if"],
    "designing": ["run_design", "run_simulation"],
    "reporting.sheet_output": ["write_sheet"],
    "reporting.output": ["write_report"],
    "reporting.pdf": ["PangoMissing"],
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"millaudit.{home}"), name)
    raise AttributeError(f"module 'millaudit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return ["__version__", *(name for names in _HOMES.values() for name in names)]
