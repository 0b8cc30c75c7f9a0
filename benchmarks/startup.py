"""How soon a second start answers, and how much memory the idle server holds."""

import os
import subprocess
import time
from pathlib import Path
from statistics import median

from benchmarks.figures import Figure
from benchmarks.server import serving

_STARTS = 3


def measure() -> list[Figure]:
    home = Path(os.environ["MESSWERK_HOME"])
    with serving(home, "--demo"):
        pass
    times, sizes = [], []
    for _ in range(_STARTS):
        with serving(home, "--demo") as server:
            time.sleep(0.5)
            times.append(server.seconds_to_start)
            sizes.append(_largest_process(server.process.pid))
    seconds, megabytes = median(times), max(sizes)
    return [
        Figure(f"Second start, until /healthz answers (median of {_STARTS})", seconds, "s", "< 3 s", seconds < 3),
        Figure("Idle server, largest process (resident)", megabytes, "MB", "< 150 MB", megabytes < 150),
    ]


def _largest_process(group: int) -> float:
    table = subprocess.check_output(["ps", "-A", "-o", "pgid=", "-o", "rss="], text=True)
    rows = (map(int, line.split()) for line in table.splitlines())
    return max(kibibytes for pgid, kibibytes in rows if pgid == group) * 1024 / 1e6
