"""Ten years of a large lab, on SQLite and on PostgreSQL: `with seed(1, "postgresql") as decade: …`.

benchmarks/decade_lab.py says what is in it, and what is not real.

BENCH_POSTGRES_URL names any database of a server on which databases may be created. Without it there is only SQLite.
BENCH_KEEP names a folder in which to keep the data for the next run, which migrates it. The databases
`messwerk_bench_…` then stay on the server, until `python -m benchmarks.decade_data` drops them and their folders.
"""

import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from benchmarks.server import environment_for

# The password is that of demo-admin, to look at a kept set in a browser.
LAB, PASSWORD = "demo", "ten years of results"
NAMES = {"sqlite": "SQLite", "postgresql": "PostgreSQL"}
# Written last, so data that has it is whole.
_TOKEN = "benchmark-token"


@dataclass(frozen=True, slots=True)
class Decade:
    """Procedure P-001 runs on instrument I-001, and so on. Each takes results from 3 to 60."""

    scale: float
    database: str
    home: Path

    @property
    def _name(self) -> str:
        return f"messwerk_bench_{hashlib.sha256(bytes(self.home)).hexdigest()[:12]}"

    @property
    def variables(self) -> dict[str, str]:
        """For `serving(decade.home, **decade.variables)`."""
        if self.database == "sqlite":
            return {"DATABASE_URL": ""}
        server = urlsplit(os.environ["BENCH_POSTGRES_URL"])
        return {"DATABASE_URL": f"{server.scheme}://{server.netloc}/{self._name}?{server.query}".rstrip("?")}

    @property
    def token(self) -> str:
        """It may write."""
        return (self.home / _TOKEN).read_text()

    def start(self, module: str, *arguments: str) -> subprocess.Popen[str]:
        """A module in a process of its own on this data, with pipes to it and from it."""
        variables = self.variables | {"DJANGO_SETTINGS_MODULE": "config.settings"}
        command, environment = [sys.executable, "-m", module, *arguments], environment_for(self.home, variables)
        return subprocess.Popen(command, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def run(self, module: str, *arguments: str) -> str:
        """What the module prints."""
        process = self.start(module, *arguments)
        printed, _ = process.communicate()
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, process.args)
        return printed

    def create(self) -> None:
        self.drop()
        self.home.mkdir(parents=True)
        self._on_server(f"CREATE DATABASE {self._name}")
        (self.home / _TOKEN).write_text(self.run("benchmarks.decade_lab", str(self.scale)).strip())

    def drop(self) -> None:
        shutil.rmtree(self.home, ignore_errors=True)
        self._on_server(f"DROP DATABASE IF EXISTS {self._name} WITH (FORCE)")

    def _on_server(self, command: str) -> None:
        if self.database == "postgresql":
            import psycopg

            with psycopg.connect(os.environ["BENCH_POSTGRES_URL"], autocommit=True) as server:
                server.execute(command)


def databases() -> list[str]:
    return list(NAMES) if os.environ.get("BENCH_POSTGRES_URL") else ["sqlite"]


@contextmanager
def seed(scale: float, database: str = "sqlite") -> Iterator[Decade]:
    """Scale 1 is 200 procedures, 1,000,000 statements and 500,000 control values."""
    keep = os.environ.get("BENCH_KEEP")
    with tempfile.TemporaryDirectory(prefix="messwerk-decade-") as scratch:
        decade = Decade(scale, database, Path(keep or scratch).resolve() / f"decade-{database}-{scale:g}")
        try:
            if (decade.home / _TOKEN).exists():
                decade.run("django", "migrate", "--verbosity=0")
            else:
                decade.create()
            yield decade
        finally:
            if not keep:
                decade.drop()


def _drop_kept() -> None:
    for database in databases():
        for home in Path(os.environ["BENCH_KEEP"]).resolve().glob(f"decade-{database}-*"):
            Decade(0, database, home).drop()


if __name__ == "__main__":
    _drop_kept()
