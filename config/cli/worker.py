"""`messwerk worker`."""

import argparse
import os
from pathlib import Path
from typing import Any

from django.db import connections

from common.errors import Refusal
from config.cli import installation
from config.cli.options import count


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser("worker", help="run jobs, as the Celery worker on the Redis in REDIS_URL")
    parser.add_argument("--processes", default=2, type=count, help="how many jobs at once (default: %(default)s)")
    parser.add_argument("--beat", action="store_true", help="also send the daily e-mail")
    add_celery_options(parser)
    parser.set_defaults(run=run)


def add_celery_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--wait", action="store_true", help="wait until `serve` has brought the database up to date")
    parser.add_argument("--heartbeat", type=Path, metavar="FILE", help="keep touching this file while Redis answers")
    installation.add_demo_option(parser)


def celery_app(options: argparse.Namespace, *, without_redis: str) -> Any:
    if not os.environ.get("REDIS_URL"):
        raise Refusal(without_redis)
    if options.heartbeat and not os.access(options.heartbeat.parent, os.W_OK):
        raise Refusal(f"Cannot write {options.heartbeat}. Name another file with --heartbeat.")
    installation.load_existing(demo=options.demo, wait=options.wait)
    connections.close_all()  # a connection must not cross the fork
    from config.celery import app

    app.conf.heartbeat_file = options.heartbeat
    return app


def run(options: argparse.Namespace) -> None:
    app = celery_app(options, without_redis="A worker needs REDIS_URL. Without it, `messwerk serve` runs jobs itself.")
    beat = ["--beat"] if options.beat else []
    app.worker_main(["worker", f"--concurrency={options.processes}", "--without-mingle", "--without-gossip", *beat])
