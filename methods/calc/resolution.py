from decimal import Context, Decimal

from common.errors import Invalid
from common.messages import Message

_EXACT = Context(prec=400)


def check_resolution(resolution: Decimal) -> None:
    digits = _EXACT.normalize(resolution).as_tuple().digits
    if not (resolution.is_finite() and resolution > 0 and digits in ((1,), (2,), (5,))):
        message = Message(
            "The resolution must be 1, 2 or 5 times a power of ten, such as %(tenth)s or %(half)s.",
            tenth=Decimal("0.1"),
            half=Decimal("0.5"),
        )
        raise Invalid(message, field="resolution")
