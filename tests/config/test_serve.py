import os
import re
import signal
import socket
import sqlite3
import subprocess
import sys
from contextlib import closing
from urllib.error import HTTPError, URLError
from urllib.request import Request

import pytest

from benchmarks.server import messwerk, open_url, serving

# These start servers on databases of their own, so once is enough.
pytestmark = pytest.mark.only_on("sqlite")


def sql(database, statement):
    with closing(sqlite3.connect(database, isolation_level=None)) as connection:
        return connection.execute(statement).fetchall()


def refusal(home, *options):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    ended = messwerk(home, "serve", "--port", str(port), *options)
    assert ended.returncode == 1
    assert "Traceback" not in ended.stderr
    return ended.stderr


def test_first_start_prints_a_set_up_link_that_works(tmp_path):
    with serving(tmp_path / "new") as server:
        assert f"running at {server.url}/" in server.output()
        link = re.search(r"one-time link: (\S+)", server.output())[1]
        assert b"<form" in open_url(link).read()
    assert not (tmp_path / "new" / "backups").exists()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_second_start_changes_nothing_and_stops_cleanly(demo_home, stop):
    with serving(demo_home, "--demo") as server:
        assert open_url(f"{server.url}/static/icon.svg").status == 200
        os.killpg(server.process.pid, stop)  # as a terminal or a service manager does
        assert server.process.wait(timeout=10) == 0
        assert [line.split()[0] for line in server.output().splitlines()] == ["Messwerk", "Data"]
        with pytest.raises(URLError):
            open_url(f"{server.url}/healthz")


def test_several_processes_serve_and_stop_together(empty_home):
    with serving(empty_home, "--processes", "2") as server:
        assert len(server.web_processes()) == 2
    with pytest.raises(URLError):
        open_url(f"{server.url}/healthz")
    assert "from 1 upwards" in messwerk(empty_home, "serve", "--processes", "0").stderr


def test_upgrade_is_preceded_by_a_backup(demo_home):
    database = demo_home / "messwerk.sqlite3"
    sql(database, "DROP TABLE django_session")
    sql(database, "DELETE FROM django_migrations WHERE app = 'sessions'")
    assert "older version" in messwerk(demo_home, "verify").stderr
    with serving(demo_home, "--demo") as server:
        (backup,) = (demo_home / "backups").iterdir()
        assert str(backup) in server.output()
    applied = "SELECT name FROM django_migrations WHERE app = 'sessions'"
    assert sql(database, applied)
    assert not sql(backup, applied)
    assert sql(backup, "SELECT * FROM labs_lab") == sql(database, "SELECT * FROM labs_lab")


def test_data_of_a_newer_version_is_refused(demo_home):
    future = "INSERT INTO django_migrations (app, name, applied) VALUES ('labs', '9999_future', '2030-01-01')"
    sql(demo_home / "messwerk.sqlite3", future)
    assert "newer version" in refusal(demo_home, "--demo")


def test_demo_data_and_real_data_stay_apart(demo_home):
    assert "There is demo data" in refusal(demo_home)
    sql(demo_home / "messwerk.sqlite3", "UPDATE labs_lab SET is_demo = 0")
    assert "There is real data" in refusal(demo_home, "--demo")


def test_demo_is_for_loopback_only(tmp_path):
    assert "loopback only" in refusal(tmp_path, "--demo", "--host", "0.0.0.0")


def test_open_server_answers_to_this_machines_names_only(empty_home):
    with serving(empty_home, "--host", "0.0.0.0", MESSWERK_HOSTS="lab.example") as server:
        for name in ("lab.example", socket.gethostname().lower()):
            assert name in server.output()
            assert open_url(Request(f"{server.url}/healthz", headers={"Host": name})).status == 200
        with pytest.raises(HTTPError, match="400"):
            open_url(Request(f"{server.url}/healthz", headers={"Host": "other.example"}))


def test_port_of_another_messwerk_is_refused(demo_home):
    with serving(demo_home, "--demo") as server:
        assert "already in use" in refusal(demo_home, "--demo", "--port", server.url.rpartition(":")[2])


def test_unwritable_folder_is_named(tmp_path):
    (tmp_path / "file").touch()
    assert f"Cannot write to the data folder {tmp_path}" in refusal(tmp_path / "file" / "data")


def test_damaged_database_is_reported(tmp_path):
    (tmp_path / "messwerk.sqlite3").write_text("not a database" * 100)
    assert "The database cannot be used" in refusal(tmp_path)


def test_start_loads_no_slow_library():
    script = "import sys, config.wsgi; print(*{'scipy', 'matplotlib', 'weasyprint', 'openpyxl'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == []


def test_demo_runs_on_postgresql(tmp_path, postgres_url):
    with serving(tmp_path, "--demo", DATABASE_URL=postgres_url):
        assert messwerk(tmp_path, "verify", DATABASE_URL=postgres_url).returncode == 0
    assert not (tmp_path / "messwerk.sqlite3").exists()
