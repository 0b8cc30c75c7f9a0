"""`messwerk token create`."""

import argparse

from common.errors import Refusal
from config.cli import installation


def register(commands: argparse._SubParsersAction) -> None:
    actions = commands.add_parser("token", help="manage API tokens").add_subparsers(metavar="ACTION", required=True)
    parser = actions.add_parser("create", help="print a new write token; it cannot be shown again")
    parser.add_argument("--lab", required=True, metavar="SLUG", help="the lab's short name")
    parser.add_argument("--name", required=True, help="who will use it, such as LIMS")
    installation.add_demo_option(parser)
    parser.set_defaults(run=create)


def create(options: argparse.Namespace) -> None:
    installation.load_existing(demo=options.demo)
    from labs.actors import system_actor
    from labs.models import Lab
    from labs.services.tokens import create_token

    labs = {lab.slug: lab for lab in Lab.objects.order_by("slug")}
    if options.lab not in labs:
        known = f"The labs are: {', '.join(labs)}." if labs else "None has been set up yet."
        raise Refusal(f"There is no lab {options.lab!r}. {known}")
    _token, secret = create_token(actor=system_actor(labs[options.lab]), name=options.name)
    print(secret)
