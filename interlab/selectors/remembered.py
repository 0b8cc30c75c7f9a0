"""Levels that this process has evaluated, since a study's page and each of its drawings ask for the same ones."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from threading import Lock

from interlab.calc.study import Level

# About 20 MB: 1,000 labs at 20 levels, before and after their exclusions. A level itself weighs as much as 20 cells.
_MOST_CELLS, _OVERHEAD = 60_000, 20
_levels: OrderedDict[Hashable, Level] = OrderedDict()
_lock = Lock()


def remembered(key: Hashable, evaluate: Callable[[], Level]) -> Level:
    """`key` must name all that the evaluation depends on. What was asked for longest ago is forgotten first."""
    with _lock:
        if key in _levels:
            _levels.move_to_end(key)
            return _levels[key]
    level = evaluate()
    with _lock:
        _levels[key] = level
        held = sum(each.p + _OVERHEAD for each in _levels.values())
        while held > _MOST_CELLS:
            held -= _levels.popitem(last=False)[1].p + _OVERHEAD
    return level
