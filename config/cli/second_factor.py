"""`messwerk second-factor reset`, for an account that no admin can help, such as the only admin's."""

import argparse

from common.errors import Refusal
from config.cli import installation


def register(commands: argparse._SubParsersAction) -> None:
    group = commands.add_parser("second-factor", help="help someone who has lost the app and the recovery codes")
    actions = group.add_subparsers(metavar="ACTION", required=True)
    parser = actions.add_parser("reset", help="remove an account's second factor, and lift its lock-out")
    parser.add_argument("--user", required=True, metavar="NAME", help="the user name")
    installation.add_demo_option(parser)
    parser.set_defaults(run=reset)


def reset(options: argparse.Namespace) -> None:
    installation.load_existing(demo=options.demo)
    from labs.models import Person
    from labs.services.second_factor import remove

    person = Person.objects.filter(username=options.user.lower()).first()
    if person is None:
        raise Refusal(f"No account has the user name {options.user!r}.")
    remove(person=person, by=None)
    print(f"The second factor of {person.username} has been removed.")
