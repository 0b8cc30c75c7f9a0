"""Fixtures that concern the database itself."""

import os
import secrets
from urllib.parse import urlsplit

import psycopg
import pytest
from django.db import connection


def _is_transactional(request):
    marker = request.node.get_closest_marker("django_db")
    marked = marker and (any(marker.args[:2]) or marker.kwargs.get("transaction"))
    return marked or not {"transactional_db", "live_server"}.isdisjoint(request.fixturenames)


@pytest.fixture(autouse=True)
def _unguarded_flush(request):
    """Let the flush after a transactional test empty the append-only tables. Its post_migrate guards them again."""
    if not _is_transactional(request):
        yield
        return
    from common.guards import drop_guards

    request.getfixturevalue("transactional_db")  # set up before this fixture, hence torn down after it
    yield
    drop_guards(connection)


@pytest.fixture
def postgres_url():
    """An empty database on the server that TEST_POSTGRES_URL names."""
    server = os.environ.get("TEST_POSTGRES_URL") or pytest.skip("no PostgreSQL server: set TEST_POSTGRES_URL")
    name = f"test_messwerk_{secrets.token_hex(6)}"
    parts = urlsplit(server)
    with psycopg.connect(server, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name} ENCODING 'UTF8' TEMPLATE template0")
        yield f"{parts.scheme}://{parts.netloc}/{name}?{parts.query}"
        admin.execute(f"DROP DATABASE {name} WITH (FORCE)")
