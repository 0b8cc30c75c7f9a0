"""The demo on a real server, for tests that come from outside."""

import os
import shutil
import sqlite3
import sys
import time
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

import httpx
import pytest
from django.db import connection

from benchmarks.server import Server, environment_for, messwerk, serving


def wait_until(is_so, seconds=40, pause=0.05):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(OSError):
            if is_so():
                return
        time.sleep(pause)
    pytest.fail("It did not happen in time.")


@dataclass(frozen=True)
class Demo:
    server: Server
    home: Path
    token: str
    api: httpx.Client  # sends the token; its addresses are relative to /api/v1/

    @property
    def url(self):
        return self.server.url

    def environment(self):
        """For a user's shell: `messwerk` and the other installed tools are found, and work on this demo."""
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        return environment_for(self.home, {"PATH": path, "no_proxy": "127.0.0.1", "PYTHONUTF8": "1"})

    def schema(self):
        return self.api.get("schema/", headers={"Accept": "application/json"}).json()


def copy_of_the_database(home):
    """A data folder with what the test's SQLite database has committed, which is quicker than migrating one."""
    with (
        closing(sqlite3.connect(connection.settings_dict["NAME"])) as database,
        closing(sqlite3.connect(home / "messwerk.sqlite3")) as copy,
    ):
        database.backup(copy)
    return home


@pytest.fixture
def empty_home(db, tmp_path):
    """A data folder that is migrated, and has no lab."""
    return copy_of_the_database(tmp_path)


@pytest.fixture(scope="session")
def _demo_data(tmp_path_factory):
    home = tmp_path_factory.mktemp("demo")
    with serving(home, "--demo"):
        return home


@pytest.fixture
def demo_home(_demo_data, tmp_path):
    """A data folder in which the demo has run once."""
    return shutil.copytree(_demo_data, tmp_path / "data")


@pytest.fixture
def served_demo(demo_home):
    """A running demo for this test alone, with a write token of the lab `demo`."""
    created = messwerk(demo_home, "token", "create", "--lab", "demo", "--name", "LIMS")
    assert created.returncode == 0, created.stderr
    token = created.stdout.strip()
    headers = {"Authorization": f"Bearer {token}"}
    with (
        serving(demo_home, "--demo") as server,
        httpx.Client(base_url=f"{server.url}/api/v1/", headers=headers, timeout=120, trust_env=False) as api,
    ):
        yield Demo(server, demo_home, token, api)
