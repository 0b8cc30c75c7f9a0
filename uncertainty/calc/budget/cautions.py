"""Where the linear result should not be taken at its word."""

from collections.abc import Iterator
from decimal import Decimal

from common.errors import Notice
from common.messages import Message
from uncertainty.calc.budget.propagation import Propagation


def cautions(figures: Propagation) -> Iterator[Notice]:
    inputs, used = figures.budget.inputs, figures.budget.formula.names
    if names := ", ".join(each.name for each in inputs if each.name not in used):
        yield Notice("unused_input", Message("Not in the model, and so not counted: %(names)s.", names=names))
    yield from zero_sensitivity(figures)
    if names := ", ".join(each.name for each in inputs if each.kind == "readings" and not each.u):
        message = Message(
            "The readings of %(names)s do not scatter. Add their resolution as an input of its own.", names=names
        )
        yield Notice("no_spread", message)
    if not figures.u:
        yield Notice("zero_uncertainty", Message("The combined standard uncertainty is 0."))
    correlated = figures.correlated
    if names := ", ".join(each.name for each in inputs if each.name in correlated and each.freedom):
        message = Message(
            "Correlated inputs have finite degrees of freedom: %(names)s. The effective degrees of freedom assume "
            "independent inputs, so they are only a rough guide.",
            names=names,
        )
        yield Notice("correlated_dof", message)
    if figures.k == 2 and figures.dof is not None and figures.dof < 10:
        message = Message(
            "With fewer than 10 effective degrees of freedom, k = 2 covers less than 95 percent. "
            "State a coverage probability instead of k."
        )
        yield Notice("few_dof", message)
    if figures.k > Decimal("1.65") and (dominant := figures.dominant_rectangle):
        message = Message(
            "The rectangular input %(name)s dominates, so k = 1.65 already covers about 95 %%.", name=dominant.name
        )
        yield Notice("dominant_rectangular", message)


def zero_sensitivity(figures: Propagation) -> Iterator[Notice]:
    """GUM 5.1.2, note: the terms of higher order then matter."""
    used = figures.budget.formula.names
    flat = [term.input.name for term in figures.terms if term.input.u and not term.part and term.input.name in used]
    if flat:
        message = Message(
            "At these values the sensitivity to %(names)s is 0, so the linear result may be too small. "
            "Check it by Monte Carlo.",
            names=", ".join(flat),
        )
        yield Notice("zero_sensitivity", message)
