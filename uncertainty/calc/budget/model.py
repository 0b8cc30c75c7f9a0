"""The measurement model, as typed."""

import re
from functools import lru_cache

from common.errors import about
from common.formulas import Formula, parse_formula
from common.formulas.tokens import tokenize

_MEASURAND = re.compile(r"\s*[^\W\d]\w*\s*=")


@lru_cache(maxsize=64)
def parse_model(text: str) -> Formula:
    # Blanks in place of "y =" keep the positions that an error names.
    lead = found.end() if (found := _MEASURAND.match(text)) else 0
    with about("model"):
        return parse_formula(" " * lead + text[lead:])


def model_names(text: str) -> list[str]:
    """The inputs, in order of appearance."""
    formula = parse_model(text)
    typed = [token.text for token in tokenize(formula.text) if token.text in formula.names]
    return list(dict.fromkeys([*typed, *sorted(formula.names)]))
