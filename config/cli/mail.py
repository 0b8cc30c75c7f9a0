"""`messwerk mail`."""

import argparse

from common.errors import Refusal
from config.cli import installation


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser("mail", help="send the daily e-mail to those who have not had it today")
    installation.add_demo_option(parser)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    installation.load_existing(demo=options.demo)
    from review.mail import send_daily_mail

    sent, failed = send_daily_mail()
    if failed:
        raise Refusal(f"{sent} sent, {failed} failed. Check the EMAIL_* settings, and run it again.")
    print(f"{sent} sent.")
