"""The rules by name, and what each of them tells a technician."""

from common.messages import Message

_WORDS = {
    "3s": (
        Message("Beyond an action limit"),
        Message("The value lies beyond an action limit. Chance alone very rarely does that."),
    ),
    "2of3": (
        Message("2 of 3 beyond a warning limit"),
        Message("This value and one of the two before it lie beyond the same warning limit."),
    ),
    "5zone": (
        Message("5 in a row beyond 1 s"),
        Message("Five values in a row lie more than 1 s from the centre, on the same side. The level may have moved."),
    ),
    "9side": (
        Message("9 in a row on one side"),
        Message("Nine values in a row lie on the same side of the centre. The level may have moved."),
    ),
    "7trend": (
        Message("7 in a row rising or falling"),
        Message("Seven values in a row keep rising, or keep falling. Something may be drifting or ageing."),
    ),
    "mr": (
        Message("Jump from the value before"),
        Message("The value differs from the one before by more than the usual scatter explains."),
    ),
    "ewma": (
        Message("Weighted mean (EWMA)"),
        Message("The weighted mean of the latest values is too far from the centre. The level may have moved."),
    ),
    "cusum": (
        Message("Cumulative sum (CUSUM)"),
        Message("The deviations to one side have added up to more than chance explains. There may be a lasting bias."),
    ),
}

RULES = tuple(_WORDS)
# The others measure in units of s around the centre, and ranges scatter neither by s nor symmetrically.
RANGE_RULES = ("3s", "2of3", "9side", "7trend")
DEFAULT_EFFECTS = {rule: "out" if rule in ("3s", "2of3") else "warn" for rule in RULES}


def rule_name(rule: str) -> Message:
    return _WORDS[rule][0]


def rule_text(rule: str) -> Message:
    return _WORDS[rule][1]
