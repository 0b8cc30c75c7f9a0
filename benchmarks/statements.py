"""Stored statements and their snippets, over HTTP against the demo's S-20846 on UVF-1."""

import json
import os
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median, quantiles
from typing import Any
from urllib.request import Request

import django

from benchmarks.figures import Figure
from benchmarks.server import messwerk, open_url, serving

_ROUNDS = 5
_SINGLES = 300
_SNIPPETS = 20


def measure() -> list[Figure]:
    home = Path(os.environ["MESSWERK_HOME"])
    with serving(home, "--demo") as server:
        created = messwerk(home, "token", "create", "--lab", "demo", "--name", "benchmark")
        created.check_returncode()
        call = partial(_call, f"{server.url}/api/v1/statements/", created.stdout.strip())
        django.setup()
        return [*_one_by_one(call), *_batches(call)]


def _one_by_one(call: Callable[..., bytes]) -> list[Figure]:
    bodies = [json.dumps(row).encode() for row in _rows(_SINGLES)]
    snippet = partial(call, path=f"{json.loads(call(bodies[0]))['id']}/pdf/")
    p95 = 1000 * quantiles([_seconds(partial(call, body)) for body in bodies], n=20)[-1]
    snippet()
    warm = 1000 * median(_seconds(snippet) for _ in range(_SNIPPETS))
    return [
        Figure(f"One stored statement (p95 of {_SINGLES})", p95, "ms", "< 25 ms", p95 < 25),
        Figure(f"PDF snippet, warm (median of {_SNIPPETS})", warm, "ms", "< 200 ms", warm < 200),
    ]


def _batches(call: Callable[..., bytes]) -> list[Figure]:
    """The three take turns, so that a busy moment of the machine falls on all alike."""
    small, large = (partial(call, json.dumps(_rows(count)).encode()) for count in (1_000, 10_000))
    rounds = [(_seconds(small), _seconds(large), _bare_insert(10_000)) for _ in range(_ROUNDS)]
    thousand, batch, bare = map(median, zip(*rounds, strict=True))
    name = f"Stored batch of 10,000 ({batch:.2f} s, median of {_ROUNDS})"
    return [
        Figure(f"{name} over a bare bulk_create ({bare:.2f} s)", batch / bare, "×", "≤ 4×", batch <= 4 * bare),
        Figure(f"{name} over one of 1,000 ({thousand:.2f} s)", batch / thousand, "×", "≤ 12×", batch <= 12 * thousand),
    ]


def _bare_insert(count: int) -> float:
    """The last batch's rows once more, into the same table. They are ready before the clock starts."""
    from uncertainty.models import Statement

    rows = list(Statement.objects.order_by("-id")[:count])[::-1]
    for row in rows:
        row.pk = None
    return _seconds(lambda: Statement.objects.bulk_create(rows))


def _rows(count: int) -> list[dict[str, str]]:
    same = {"procedure": "S-20846", "instrument": "UVF-1"}
    return [same | {"sample": f"B-{n:05}", "value": f"{3 + n % 57},{n % 997:03}"} for n in range(count)]


def _call(url: str, token: str, body: bytes | None = None, path: str = "") -> bytes:
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    with open_url(Request(url + path, body, headers), timeout=120) as response:
        return response.read()


def _seconds(action: Callable[[], Any]) -> float:
    began = time.perf_counter()
    action()
    return time.perf_counter() - began
