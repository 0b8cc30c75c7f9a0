"""A stored statement worked out again, from its own inputs and the estimate of its release."""

from uncertainty.calc.wording import Stated, is_unquantified, state, state_unquantified
from uncertainty.models import Statement


def restate(statement: Statement, language: str) -> Stated:
    estimate = statement.estimate
    limit = statement.release.quantification_limits()[estimate.pk].get(statement.matrix)
    if limit and is_unquantified(statement.result, limit):
        return state_unquantified(limit, estimate.wording(language))
    return state(estimate.rule, statement.result, estimate.wording(language))


def is_reproduced(statement: Statement, stated: Stated) -> bool:
    """Whether `stated`, in the statement's own language, has the figures that were printed."""
    return (stated.text, stated.text_relative or "") == (statement.text, statement.text_relative)
