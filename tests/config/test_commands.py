import json
import sqlite3
from contextlib import closing
from urllib.request import Request

import pytest

from benchmarks.server import messwerk, open_url, serving

pytestmark = pytest.mark.only_on("sqlite")


def test_version_needs_no_data_folder(tmp_path):
    assert messwerk(tmp_path / "data", "--version").stdout.startswith("messwerk 0.")
    assert not (tmp_path / "data").exists()


@pytest.mark.parametrize("chunked", [False, True])
def test_new_token_stands_alone_and_posts_a_statement(demo_home, chunked):
    (token,) = messwerk(demo_home, "token", "create", "--lab", "demo", "--name", "LIMS").stdout.splitlines()
    body = json.dumps({"procedure": "S-20846", "instrument": "UVF-1", "sample": "1", "value": "8,8"}).encode()
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    with serving(demo_home, "--demo") as server:
        data = iter([body[:20], body[20:]]) if chunked else body
        answer = open_url(Request(f"{server.url}/api/v1/statements/", data, headers))
        assert json.load(answer)["text"] == "8,8 mg/kg ± 1,5 mg/kg (k=2)"


def test_unknown_lab_is_told_the_known_ones(demo_home):
    ended = messwerk(demo_home, "token", "create", "--lab", "nope", "--name", "LIMS")
    assert (ended.returncode, ended.stdout) == (1, "")
    assert "demo, demo-bitumen" in ended.stderr


def test_an_empty_folder_does_not_pass_as_unaltered(tmp_path):
    ended = messwerk(tmp_path, "verify")
    assert ended.returncode == 1
    assert "no data" in ended.stderr


def test_verify_notices_an_altered_audit_trail(demo_home):
    assert messwerk(demo_home, "verify").returncode == 0
    with closing(sqlite3.connect(demo_home / "messwerk.sqlite3", isolation_level=None)) as database:
        for (trigger,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
            database.execute(f'DROP TRIGGER "{trigger}"')
        database.execute("DELETE FROM labs_auditentry WHERE id = 2")
    ended = messwerk(demo_home, "verify")
    assert ended.returncode == 1
    assert "Traceback" not in ended.stderr


def test_verify_takes_a_printed_head(demo_home):
    head = messwerk(demo_home, "verify", "--lab", "demo").stdout.splitlines()[0].split()[-1]
    ended = messwerk(demo_home, "verify", "--head", head, "--head", "7:" + "0" * 64)
    assert ended.returncode == 1
    assert ended.stderr.count("No lab's audit trail holds") == ended.stderr.count("holds 7:000") == 1


def test_mail_sends_nothing_where_nobody_asked(demo_home):
    ended = messwerk(demo_home, "mail", "--demo")
    assert (ended.returncode, ended.stdout) == (0, "0 sent.\n")


def test_a_mail_port_that_is_no_number_is_named(tmp_path):
    ended = messwerk(tmp_path, "verify", EMAIL_PORT="smtp")
    assert (ended.returncode, ended.stderr) == (
        1,
        "messwerk: EMAIL_PORT must be a whole number from 0 up, not 'smtp'.\n",
    )
