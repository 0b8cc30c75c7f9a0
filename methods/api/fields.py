from typing import Any

from drf_spectacular.utils import extend_schema_field

from common.api.fields import NUMBER, ParsedField
from methods.calc.precision import Limit, parse_limit

_POINTS = {"type": "array", "items": {"type": "array", "items": NUMBER, "minItems": 2, "maxItems": 2}}


@extend_schema_field({"oneOf": [{"type": "string"}, {"type": "number"}, _POINTS], "example": "0,1120x + 1,12"})
class LimitField(ParsedField):
    """r or R: a formula, a number or a table of points."""

    def parse(self, data: Any) -> Limit:
        return parse_limit(data)
