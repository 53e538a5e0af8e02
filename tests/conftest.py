"""Every test runs in a folder of its own, in English, and with none of the caller's settings."""

import gc
import os
import shutil
import tempfile
import uuid
from datetime import timedelta
from functools import cache

import pytest
from hypothesis import HealthCheck, settings
from sqlalchemy import NullPool, create_engine

import millaudit
from millaudit.catalog.address import address
from millaudit.engine import running
from support import PAPERS

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
SERVER = os.environ.get("MILLAUDIT_TEST_POSTGRES")


def pytest_configure(config):
    """Bound rules are kept for this run of the tests alone."""
    folder = os.environ["MILLAUDIT_CACHE"] = tempfile.mkdtemp(prefix="millaudit-cache-")
    config.add_cleanup(lambda: shutil.rmtree(folder, ignore_errors=True))


def pytest_runtest_setup(item):
    """What a developer's machine may lack is skipped there, and never in CI."""
    from millaudit.reporting.formats.typesetting import pango_present

    needs = {"pdf": pango_present, "browser": lambda: shutil.which("chromium"), "postgres": lambda: SERVER}
    for marker, present in needs.items():
        if item.get_closest_marker(marker) and not present():
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"this machine lacks what {marker} tests need")


@pytest.fixture(autouse=True)
def _alone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MILLAUDIT_LANG", "en")
    monkeypatch.setenv("MILLAUDIT_DEBUG", "1")
    for name in ("MILLAUDIT_DB", "MILLAUDIT_CONFIG", "MILLAUDIT_SMTP_PASSWORD"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture(scope="session")
def papers(tmp_path_factory):
    """A catalog of the sample inventory after one audit. Tests that change it take `catalog`."""
    path = tmp_path_factory.mktemp("papers") / "papers.db"
    millaudit.load_inventory(PAPERS, db=path)
    millaudit.run_audit(db=path)
    return path


@pytest.fixture
def catalog(papers, tmp_path):
    return shutil.copyfile(papers, tmp_path / "millaudit.db")


@pytest.fixture(params=["sqlite", pytest.param("postgres", marks=pytest.mark.postgres)])
def db(request, monkeypatch):
    """An empty place for a catalog on either database, which commands use by default."""
    if request.param == "sqlite":
        yield "millaudit.db"
        return
    name = f"millaudit_{uuid.uuid4().hex}"
    engine = create_engine(address(SERVER).url, poolclass=NullPool, isolation_level="AUTOCOMMIT")
    with engine.connect() as server:
        server.exec_driver_sql(f"CREATE DATABASE {name}")
        url = engine.url.set(drivername="postgresql", database=name).render_as_string(hide_password=False)
        monkeypatch.setenv("MILLAUDIT_DB", url)
        yield url
        server.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def rules_read_once(monkeypatch):
    """For a test that runs many commands and changes no module or setting between them."""
    read = cache(millaudit.load_rules)
    monkeypatch.setattr(millaudit, "load_rules", lambda folders=(), config=None: read(tuple(folders), config))


@pytest.fixture
def days_pass(monkeypatch):
    def advance(days):
        later = running.now() + timedelta(days=days)
        monkeypatch.setattr(running, "now", lambda: later)
        monkeypatch.setattr("millaudit.results.run.now", lambda: later)

    return advance


@pytest.fixture(autouse=True, scope="module")
def _few_collections():
    """What is imported by now lives to the end, and walking it again at each collection takes much of the run."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(50_000, 20, 20)
