"""The query parameters that change what posting statements does."""

from difflib import SequenceMatcher
from typing import Any

from common.errors import Fault, Invalid
from common.messages import Message

SWITCHES = {
    "dry_run": "Check and compute, but store nothing. A read token may do this.",
    "partial": "For a list: store the good rows, and answer 207 with the outcome of each.",
}
_POSITIONS = {"true": True, "1": True, "false": False, "0": False}


def _resembles_dry_run(name: str) -> bool:
    letters = "".join(filter(str.isalpha, name.lower()))
    return letters == "dry" or SequenceMatcher(None, letters, "dryrun").ratio() >= 0.8


def switched_on(request: Any) -> set[str]:
    """A request that was meant as a dry run must not store. Callers may add other parameters, which are ignored."""
    faults, switched = [], set()
    for name, values in request.query_params.lists():
        if name not in SWITCHES:
            if _resembles_dry_run(name):
                faults.append(Fault(Message("Unknown parameter. Use: %(known)s.", known="dry_run"), name))
        elif len(values) > 1 or values[0].lower() not in _POSITIONS:
            faults.append(Fault(Message("Give this parameter once, as true or false."), name))
        elif _POSITIONS[values[0].lower()]:
            switched.add(name)
    if faults:
        raise Invalid.of(faults)
    return switched
