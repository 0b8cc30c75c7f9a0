"""`messwerk verify`."""

import argparse

from common.errors import Refusal
from config.cli import installation


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser("verify", help="exit 0 if no record was altered behind Messwerk's back")
    parser.add_argument("--demo", action="store_true", help=installation.DEMO_HELP)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    installation.load_existing(demo=options.demo)
    from review.verification import first_alteration

    if alteration := first_alteration():
        raise Refusal(alteration)
    print("Nothing was altered.")
