"""Eight clients post single statements to two web processes on PostgreSQL, while a worker issues test reports.

It runs on ten years of data (benchmarks/decade_data.py), needs BENCH_POSTGRES_URL, `redis-server` and Linux, and starts
cold: the clients go round all procedures. THROUGHPUT_SECONDS and THROUGHPUT_SCALE make it smaller, to try it.
"""

import json
import os
import random
import re
import secrets
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException
from itertools import count, pairwise
from pathlib import Path
from statistics import quantiles
from typing import Any
from urllib.parse import urlsplit

import django

from benchmarks.decade_data import LAB, Decade, seed
from benchmarks.figures import Figure
from benchmarks.server import redis_server, serving, working

_SECONDS = int(os.environ.get("THROUGHPUT_SECONDS", "60"))
_SCALE = float(os.environ.get("THROUGHPUT_SCALE", "1"))
_CLIENTS, _PROCESSES = 8, 2
# More than a worker can issue in that time.
_DRAFTS = 10 * _SECONDS
_RUN = secrets.token_hex(4)


@dataclass(frozen=True, slots=True)
class Post:
    sample: str
    seconds: float
    status: int | str
    answer: bytes


def measure() -> list[Figure]:
    if not os.environ.get("BENCH_POSTGRES_URL"):
        print("throughput is left out: it needs a PostgreSQL server in BENCH_POSTGRES_URL.", file=sys.stderr)
        return []
    with seed(_SCALE, "postgresql") as decade, redis_server() as redis_url:
        variables = decade.variables | {"REDIS_URL": redis_url}
        os.environ.update(variables, MESSWERK_HOME=str(decade.home))
        django.setup()
        return _measure(decade, variables)


def _measure(decade: Decade, variables: dict[str, str]) -> list[Figure]:
    from benchmarks.reports import Desk
    from common import clock
    from labs.jobs import start
    from labs.jobs.services import cancel
    from labs.selectors.audit import chain_head
    from methods.models import Procedure
    from reports.jobs import issue_each
    from reports.models import Report

    desk = Desk()
    drafts = {report.pk: seen for report, seen in (desk.draft(f"R-{_RUN}-{n}", 5) for n in range(_DRAFTS))}
    issued = Report.objects.filter(pk__in=drafts, issued_at__isnull=False)
    codes = list(Procedure.objects.filter(lab__slug=LAB, code__regex=r"^P-\d{3}$").values_list("code", flat=True))
    with (
        serving(decade.home, "--processes", str(_PROCESSES), **variables) as server,
        working(decade.home, **variables),
        ThreadPoolExecutor(_CLIENTS) as clients,
    ):
        job = start(issue_each, actor=desk.actor, title="Benchmark", seen=drafts)
        deadline = time.monotonic() + 120
        while not issued.exists():
            job.refresh_from_db()
            if job.finished_at or time.monotonic() > deadline:
                raise RuntimeError(f"The worker issues no report: {job.notes} {job.faults}")
            time.sleep(0.2)
        head, began = chain_head(desk.actor.lab)[0], clock.now()
        processes = server.web_processes()
        used = -sum(map(_cpu_seconds, processes))
        running = [clients.submit(_client, server.url, decade.token, codes, number) for number in range(_CLIENTS)]
        posts = [post for client in running for post in client.result()]
        seconds, reports = (clock.now() - began).total_seconds(), issued.filter(issued_at__gte=began).count()
        used += sum(map(_cpu_seconds, processes))
        job.refresh_from_db()
        is_rendering = reports > 0 and job.finished_at is None
        cancel(actor=desk.actor, job=job)
        peaks = [_peak_megabytes(pid) for pid in processes]
        if errors := Counter(post.status for post in posts if post.status != 201):
            print(errors, server.output(), file=sys.stderr)
    good = [post for post in posts if post.status == 201]
    rate, p95 = len(good) / seconds, 1000 * quantiles([post.seconds for post in posts], n=20)[-1]
    astray, breaks = _lost_or_doubled(desk.actor.lab, good), _breaks(desk.actor.lab, head, good)
    name = f"{_CLIENTS} clients for {_SECONDS} s on {len(codes)} procedures, PostgreSQL"
    return [
        Figure(f"{name}: single statements", rate, "/s", "≥ 150 /s", rate >= 150),
        Figure(f"… p95 of {len(posts):,}", p95, "ms", "", True),
        Figure("… CPU time of the web processes for each", 1000 * used / len(posts), "ms", "", True),
        Figure("… report PDFs issued meanwhile", reports, "", "all the while", is_rendering),
        Figure("… errors", errors.total(), "", "0", not errors),
        Figure("… statements lost or doubled", astray, "", "0", not astray),
        Figure("… breaks in the audit chain", breaks, "", "0", not breaks),
        *(
            Figure(f"… peak memory of web process {number}", peak, "MB", "< 300 MB", peak < 300)
            for number, peak in enumerate(peaks, 1)
        ),
    ]


def _client(url: str, token: str, codes: list[str], number: int) -> list[Post]:
    """One connection. Answers are read later, since the clients share the cores with what is measured."""
    connection, draw, posts = HTTPConnection(urlsplit(url).netloc, timeout=60), random.Random(number), []
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    end = time.monotonic() + _SECONDS
    for turn in count():
        if (began := time.monotonic()) > end:
            break
        code, sample = draw.choice(codes), f"S-{_RUN}-{number}-{turn}"
        value = f"{draw.uniform(3, 60):.2f}"
        body = json.dumps({"procedure": code, "instrument": f"I{code[1:]}", "sample": sample, "value": value})
        status: int | str
        try:
            connection.request("POST", "/api/v1/statements/", body.encode(), headers | {"Idempotency-Key": sample})
            response = connection.getresponse()
            status, answer = response.status, response.read()
        except (OSError, HTTPException) as error:
            status, answer = repr(error), b""
            connection.close()
        posts.append(Post(sample, time.monotonic() - began, status, answer))
    connection.close()
    return posts


def _cpu_seconds(pid: int) -> float:
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def _peak_megabytes(pid: int) -> float:
    (kilobytes,) = re.findall(r"VmHWM:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(kilobytes) * 1024 / 1e6


def _lost_or_doubled(lab: Any, good: list[Post]) -> int:
    from uncertainty.models import Statement

    answers = ((post.sample, json.loads(post.answer)) for post in good)
    acknowledged = Counter((sample, answer["id"], answer["hash"]) for sample, answer in answers)
    rows = Statement.objects.filter(lab=lab, sample__startswith=f"S-{_RUN}-").order_by()
    stored = Counter((row.sample, row.pk, row.computed_hash()) for row in rows.iterator())
    return (acknowledged - stored).total() + (stored - acknowledged).total()


def _breaks(lab: Any, head: int, good: list[Post]) -> int:
    """From `head` on, since the ten years before it are copies. Each statement must have its one entry."""
    from common.hashing import digest
    from labs.models import AuditEntry

    chain = list(AuditEntry.objects.filter(lab=lab, sequence__gte=head).order_by("sequence"))
    broken = sum(
        (entry.sequence, entry.previous_hash, entry.hash) != (before.sequence + 1, before.hash, entry.computed_hash())
        for before, entry in pairwise(chain)
    )
    of_statements = (entry for entry in chain[1:] if entry.kind == "uncertainty.statement")
    logged = Counter((entry.record_id, entry.changes["digest"][1]) for entry in of_statements)
    due = Counter((answer["id"], digest([answer["hash"]])) for answer in (json.loads(post.answer) for post in good))
    return broken + (logged - due).total() + (due - logged).total()
