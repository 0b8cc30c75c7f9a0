"""The explanatory note of an estimate from the lab's own data (EA-4/16)."""

from decimal import Decimal

from common.messages import Joined, Message
from methods.calc.series import WIDE, amount, filled, shown
from uncertainty.calc import notes
from uncertainty.calc.expansion import FIGURES
from uncertainty.calc.own_data.figures import Figures, Line
from uncertainty.calc.own_data.inputs import Frame, Inputs
from uncertainty.calc.own_data.lines import printed

_NORDTEST = Joined("", "Nordtest TR 537, ISO 11352")


def note(frame: Frame, inputs: Inputs) -> Message:
    return Joined(
        " ",
        _source(inputs),
        notes.normal_coverage(frame.k),
        *notes.further_components(frame.extra, frame.unit),
        notes.sampling(frame.includes_sampling, frame.extra),
        *notes.left_out(frame.omitted),
    )


def _source(inputs: Inputs) -> Message:
    if inputs.approach == "horwitz":
        return Message("The uncertainty is estimated with the Horwitz function.")
    if inputs.approach == "literature":
        source = " ".join(inputs.justification.split()).rstrip(".")
        return Message("The uncertainty is a literature or expert value: %(source)s.", source=source)
    data, guide = {
        "rounds": (Message("proficiency tests"), _NORDTEST),
        "reference_nordtest": (Message("results on reference material"), _NORDTEST),
        "references": (Message("results on reference material"), Message("BAM guide")),
        "recovery": (Message("recovery"), Message("SAS guide")),
    }[inputs.approach]
    return Message(
        "The uncertainty is derived from the lab's own data: intermediate precision and %(data)s (%(guide)s).",
        data=data,
        guide=guide,
    )


def corrected_note(general: Message, correction: str, figures: Figures, line: Line, y: Decimal, unit: str) -> Message:
    """A new message for each result, since notes are worded once and then known by their identity."""
    sentence = Message(
        "The measured value %(raw)s was corrected for bias: %(correction)s.",
        raw=amount(y, unit),
        correction=written_correction(correction, figures, line, y)[1],
    )
    return Joined(" ", sentence, general)


def written_correction(correction: str, figures: Figures, line: Line, y: Decimal) -> tuple[str, Message]:
    """The formula of the correction, and the same with its numbers."""
    if correction == "offset":
        return "y − Δ", filled("{} − {}", y, shown(line.p.copy_negate(), figures.trueness.absolute))
    if correction == "factor":
        return "y / Q", filled("{} / {}", y, printed_recovery(figures, line))
    return "p + q · y", filled("{} + {} · {}", *printed(line), y)


def printed_recovery(figures: Figures, line: Line) -> Decimal:
    """Q as the derivation prints it, without the noise of being inverted twice."""
    Q = FIGURES.divide(1, line.q).normalize(FIGURES)
    return shown(Q, FIGURES.multiply(Q, figures.trueness.relative).scaleb(-2, WIDE))
