"""`messwerk verify`."""

import argparse
from typing import Any

from django.db import connection
from django.utils import translation

from common.errors import Refusal
from common.guards import renew_guards
from config.cli import installation


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser("verify", help="exit 0 if no record was altered behind Messwerk's back")
    parser.add_argument("--lab", metavar="SLUG", help="check only the lab with this short name")
    parser.add_argument(
        "--head",
        metavar="NUMBER:HASH",
        action="append",
        default=[],
        help="an audit entry as printed on a release or a dossier, which the trail must still hold; may be repeated",
    )
    parser.add_argument("--renew-guards", action="store_true", help="set the database's triggers again, then check")
    installation.add_demo_option(parser)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    installation.load_existing(demo=options.demo)
    from labs.models import Lab
    from review.verification import Head, verify

    labs = list(Lab.objects.order_by("id").filter(**{"slug": options.lab} if options.lab else {}))
    if options.lab and not labs:
        raise Refusal(f"There is no lab “{options.lab}”.")
    heads = [Head.read(text) for text in options.head]
    if options.renew_guards:
        renew_guards(connection)

    # A printed head does not say whose it is.
    owners = {head: labs[0] if len(labs) == 1 else next(filter(head.is_in, labs), None) for head in heads}
    findings: list[str] = []
    with translation.override("en"):
        for lab in labs:
            outcome = verify(lab, [head for head, owner in owners.items() if owner == lab])
            _show(lab, outcome)
            findings += map(str, outcome.findings)
    findings += [
        f"No lab's audit trail holds {head}: one was rewritten or shortened. With --lab, verify says which of the two."
        for head, owner in owners.items()
        if owner is None
    ]
    if findings:
        raise Refusal("\n".join(dict.fromkeys(findings)))
    print("Nothing was altered.")


def _show(lab: Any, outcome: Any) -> None:
    print(f"{lab.slug}: the head of the chain is {outcome.head}")
    for check in outcome.checks:
        print(f"  {'FAILED' if check.findings else 'ok':6} {check.count:>9}  {check.name}", flush=True)
