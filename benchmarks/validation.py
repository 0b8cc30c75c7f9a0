"""The calculations of a validation through the API, in this process, and the demo's validation report."""

import os
import random
import time
from collections.abc import Callable
from statistics import median
from typing import Any

import django
from django.core.management import call_command

from benchmarks.figures import Figure

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
django.setup()

from django.test import override_settings  # noqa: E402

from review.demo import create_demo  # noqa: E402
from tests.support.fixtures import make_api  # noqa: E402
from uncertainty.models import Release  # noqa: E402
from uncertainty.services.releases import verification_report  # noqa: E402

ROUNDS = 9


def _bodies(n: int) -> dict[str, dict[str, Any]]:
    draw = random.Random(1)

    def around(centre: float, count: int = n) -> list[str]:
        return [f"{draw.gauss(centre, 0.1):.4f}" for _ in range(count)]

    def rising() -> list[str]:
        return [around(x, 1)[0] for x in range(1, n + 1)]

    return {
        "calibration": {"x": list(range(1, n + 1)), "y": rising(), "signals": [5]},
        "blanks": {"values": around(0)},
        "legal-limit": {"values": around(5), "limit": 5},
        "levels": {"levels": [{"level": level, "values": around(level, n // 4)} for level in range(1, 5)]},
        "second-method": {"own": rising(), "reference": rising()},
        "spiking": {"spiked": around(6), "unspiked": around(1), "added": 5},
        "screening": {"values": around(5)},
        "detection": {"levels": [{"level": level, "tested": n, "positive": n * level} for level in (0, 1)]},
        "robustness": {"factors": list("ABCDEFGHIJK"), "results": around(5, 12), "s": 0.1, "dof": 9},
    }


def _seconds(action: Callable[[], Any]) -> float:
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def _ms(api: Any, n: int) -> dict[str, float]:
    def timed(name: str, body: Any) -> float:
        answer = api.send(f"calc/{name}/", body)
        if answer.status_code != 200:
            raise RuntimeError(answer.text)
        return 1000 * median(_seconds(lambda: api.send(f"calc/{name}/", body)) for _ in range(ROUNDS))

    return {name: timed(name, body) for name, body in _bodies(n).items()}


def measure() -> list[Figure]:
    call_command("migrate", verbosity=0)
    create_demo()
    release = Release.objects.get(procedure__code="X-8")
    api = make_api(release.lab)
    with override_settings(ALLOWED_HOSTS=["testserver"]):
        usual, hundred, thousand = (_ms(api, n) for n in (20, 100, 1000))
    slowest = max(usual, key=usual.__getitem__)
    growth = max(thousand[name] / hundred[name] for name in hundred)
    report = _seconds(lambda: verification_report(release))
    return [
        Figure(
            f"Slowest calculation of a validation, 20 results ({slowest})",
            usual[slowest],
            "ms",
            "< 100 ms",
            usual[slowest] < 100,
        ),
        Figure("The same calculations, 1,000 results over 100 (the largest ratio)", growth, "×", "≤ 12×", growth <= 12),
        Figure("The demo's validation report, as the process's first PDF", report, "s", "< 5 s", report < 5),
    ]
