import io
import json
import shutil
import socket
import subprocess

import pytest
from django.core.cache import cache
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.signals import request_finished, request_started
from django.db import close_old_connections
from django.test import Client, RequestFactory
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from benchmarks.server import free_port
from common import rates
from common.addresses import client_address
from tests.support.clients import ApiClient, problem, url, words
from tests.support.fixtures import make_api


@pytest.fixture
def _few(settings, one_window):
    settings.REQUESTS_PER_MINUTE = {"token": 4, "person": 3, "anonymous": 2}


@pytest.mark.usefixtures("_few")
def test_each_token_has_its_own_rate(api, lab):
    assert [api.read("instruments/").status_code for _ in range(4)] == [200] * 4
    answer = api.read("instruments/")
    problem(answer, 429, "too_many_requests")
    assert answer["Retry-After"] == "45"
    assert make_api(lab).read("instruments/").status_code == 200


@pytest.mark.usefixtures("_few")
def test_each_person_has_their_own_rate(as_technician, as_approver):
    answers = [as_technician.get(url("account")) for _ in range(4)]
    assert [each.status_code for each in answers] == [200, 200, 200, 429]
    assert "Try again in 45 s" in words(answers[-1])
    assert answers[-1]["Retry-After"] == "45"
    assert as_approver.get(url("account")).status_code == 200


@pytest.mark.usefixtures("_few")
def test_the_anonymous_share_their_address_and_hinder_nobody_else(anonymous, api, as_technician):
    assert [ApiClient(f"guess{number}").read("instruments/").status_code for number in range(3)] == [401, 401, 429]
    assert anonymous.get(url("sign-in")).status_code == 429
    problem(anonymous.get(url("api-schema")), 429, "too_many_requests")
    assert Client(REMOTE_ADDR="192.0.2.1").get(url("sign-in")).status_code == 200
    for answer in (anonymous.get(url("health")), api.read("instruments/"), as_technician.get(url("account"))):
        assert answer.status_code == 200


def test_a_lims_may_send_300_a_second_and_the_next_minute_starts_anew(settings, one_window):
    assert not any(rates.seconds_to_wait("lims", settings.REQUESTS_PER_MINUTE["token"]) for _ in range(300 * 60))
    assert [rates.seconds_to_wait("other", 1) for _ in range(2)] == [0, 45]
    one_window.now += 45
    assert rates.seconds_to_wait("other", 1) == 0


def use_redis(settings, monkeypatch, port):
    shared = {"BACKEND": "django.core.cache.backends.redis.RedisCache", "LOCATION": f"redis://127.0.0.1:{port}"}
    settings.CACHES = settings.CACHES | {"shared": shared | {"OPTIONS": {"socket_timeout": 1}}}
    monkeypatch.setattr(rates, "shared", rates.SharedCounters())


@pytest.mark.parametrize("hangs", [False, True])
def test_without_an_answer_from_redis_the_process_counts_alone(settings, monkeypatch, one_window, caplog, hangs):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if hangs:
            silent.listen()
        use_redis(settings, monkeypatch, silent.getsockname()[1])
        assert [rates.seconds_to_wait("someone", 3) for _ in range(4)] == [0, 0, 0, 45]
    rates.shared._thread.shutdown()  # waits for the call that was given up
    assert caplog.text.count("Redis does not answer") == 1


@pytest.mark.skipif(not shutil.which("redis-server"), reason="redis-server is not installed")
def test_processes_add_up_their_counts_in_redis(settings, monkeypatch, one_window, tmp_path):
    port = free_port()
    command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as redis:
        try:
            assert any("Ready to accept" in line for line in redis.stdout)
            use_redis(settings, monkeypatch, port)
            monkeypatch.setattr(rates, "_PATIENCE_SECONDS", 20)
            assert [rates.seconds_to_wait("someone", 3) for _ in range(2)] == [0, 0]
            cache.clear()  # as another process would begin
            assert [rates.seconds_to_wait("someone", 3) for _ in range(3)] == [0, 45, 45]
        finally:
            redis.terminate()


@pytest.mark.parametrize(
    ("proxies", "forwarded", "expected"),
    [
        (0, "192.0.2.1", "127.0.0.1"),
        (1, "10.0.0.1, 192.0.2.1", "192.0.2.1"),
        (2, "10.0.0.1,192.0.2.1:4711, 198.51.100.1", "192.0.2.1"),
        (2, "192.0.2.1", "127.0.0.1"),
        (1, "unknown", "127.0.0.1"),
        (1, "[2001:db8:1:2:3:4:5:6]:443", "2001:db8:1:2::"),
        (1, "::ffff:192.0.2.1", "192.0.2.1"),
    ],
)
def test_the_clients_address(settings, proxies, forwarded, expected):
    settings.PROXIES = proxies
    assert client_address(RequestFactory().get("/", headers={"X-Forwarded-For": forwarded})) == expected


def test_files_count_towards_the_size(settings, api, anonymous):
    settings.MAX_REQUEST_BYTES = 2**20
    for client, address in ((api, "/api/v1/statements/"), (anonymous, url("sign-in"))):
        answer = client.post(address, {"file": SimpleUploadedFile("results.csv", bytes(2**20))})
        assert answer.status_code == 413
        assert "larger than 1 MB" in answer.text


@pytest.fixture
def application(db, monkeypatch):
    """Gives the JSON with which the WSGI application answers a request."""
    from config import wsgi

    monkeypatch.setattr(wsgi, "keep_watch", lambda: None)
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)  # it would end the test's transaction
    yield lambda environ: json.loads(b"".join(wsgi.application(environ, lambda *_: None)))
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


def posted(body, secret, **more):
    request = RequestFactory().post("/api/v1/calc/consensus/", headers={"Authorization": f"Bearer {secret}"})
    return request.environ | {"wsgi.input": body} | more


@pytest.fixture
def send_in_chunks(api, application):
    chunked = {"CONTENT_LENGTH": "", "CONTENT_TYPE": MULTIPART_CONTENT, "HTTP_TRANSFER_ENCODING": "chunked"}
    return lambda body: application(posted(body, api.secret, **chunked))


@pytest.mark.parametrize(("length", "read"), [(1, 1), (99_999, 99_999), (100_000, 0)])
def test_a_refusal_reads_a_small_body_so_that_the_connection_stays_open(application, length, read):
    connection = io.BytesIO(bytes(length) + b"GET /healthz HTTP/1.1")
    assert application(posted(connection, "unknown", CONTENT_LENGTH=str(length)))["status"] == 401
    assert connection.tell() == read


def test_a_small_body_that_was_read_early_still_reaches_the_view(api, application):
    body = b'{"values": [1, 2, 3, 4, 9]}'
    environ = posted(io.BytesIO(body), api.secret, CONTENT_LENGTH=str(len(body)), CONTENT_TYPE="application/json")
    assert application(environ)["median"] == 3


def test_a_file_in_chunks_is_read_up_to_the_limit_and_no_further(settings, send_in_chunks):
    settings.MAX_REQUEST_BYTES = 2**20
    file = SimpleUploadedFile("values.csv", b"1\n2\n3\n4\n9\n")
    assert send_in_chunks(io.BytesIO(encode_multipart(BOUNDARY, {"file": file})))["median"] == 3
    endless = io.BytesIO(bytes(5 * 2**20))
    assert send_in_chunks(endless)["code"] == "too_large"
    assert endless.tell() == 2 * 2**20
