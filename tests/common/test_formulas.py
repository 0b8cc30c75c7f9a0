import math
import operator
from contextlib import suppress
from decimal import Context, Decimal, localcontext
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from common.errors import Invalid
from common.formulas import parse_formula


def value_of(text, x="2"):
    return parse_formula(text).evaluate({"x": Decimal(x), "X": Decimal(x)})


@pytest.mark.parametrize(
    ("text", "x", "expected"),
    [
        ("0,1120x + 1,12", "8.8", "2.1056"),
        ("R = 0.1120·X+1.12", "8.8", "2.1056"),
        ("0,5797 X^0,75", "16", "4.6376"),
        ("0.0104(x + 8)", "2", "0.104"),
        ("27 %", "-130", "35.1"),
        ("3,0 − 0,060x", "-20", "4.2"),
        ("2*3^2+1", "0", "19"),
        ("-x^2", "3", "-9"),
        ("2^3**2", "0", "512"),
        ("2^-x", "2", "0.25"),
        ("8/4/x", "2", "1"),
        ("8-4-x", "2", "2"),
        ("3x² × x⁻¹", "4", "12"),
        ("1,2·10⁻³x", "5", "0.006"),
        ("1e-3x", "5", "0.005"),
        ("2√x + √(x + 7)", "9", "10"),
        ("x(1 - x)[x + 1]", "3", "-24"),
        ("2|x| + abs(x)", "-2", "6"),
        ("lg(x) + log10(x) + ln(exp(1))", "100", "5"),
        ("sin(pi) + cos(pi) + tan(pi/4) + sin(π/6)", "0", "0.5"),
        ("(10,4 − 10,0)/x", "0.2", "2"),
        ("x/3*3", "1", "1"),
        ("x - x/3*3", "100", "0"),
        ("sqrt(x)·sqrt(x)", "2", "2"),
        ("x^(1/3)", "8", "2"),
        ("x^0,5", "0", "0"),
    ],
)
def test_evaluates_exactly(text, x, expected):
    with localcontext(prec=2):
        assert value_of(text, x) == Decimal(expected)


@pytest.mark.parametrize(
    ("text", "position"),
    [
        ("0,112x +", 9),
        ("R = 2 +* x", 8),
        ("1/2x", 4),
        ("1/2(x+1)", 4),
        ("√2x", 1),
        ("2 log(x)", 3),
        ("ln x", 1),
        ("foo(x)", 1),
        ("2(x + 1", 2),
        ("(x]", 3),
        ("x)", 2),
        ("2 + 5 %", 7),
        ("1.234,5", 6),
        ("1 000", 3),
        ("2 x 10", 5),
        ("0,1x mg/kg", 6),
        ("2··3", 3),
        ("x²^3", 3),
        ("2xⁿ", 2),
        ("½x", 1),
        ("x + 1e999", 5),
        ("x + 9^9^9^9", 8),
        ("x + 1/0", 6),
        ("__import__('os')", 1),
        ("x.real", 2),
        ("(" * 51 + "x" + ")" * 51, 51),
        ("x^" * 900 + "x", 102),
        ("√" * 1999 + "x", 51),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_refusal_names_the_position(text, position):
    with pytest.raises(Invalid, match=rf"position {position}\b"):
        parse_formula(text)


@pytest.mark.parametrize(
    "text",
    ["1/x", "x/x", "x^-1", "x^x", "ln(x)", "sqrt(x-1)", "(x-1)^0,5", "exp(x+1e9)", "tan(x+pi/2)", "sin(x+1e40)", "x+S"],
)
def test_what_is_undefined_at_zero_is_refused(text):
    with pytest.raises(Invalid):
        value_of(text, "0")


def test_long_and_deep_formulas_are_read_up_to_the_limits():
    chain = "x+" * 999 + "x "
    assert value_of(chain) == 2000
    assert len(parse_formula(chain).shown("de")) == 3997
    deep = parse_formula("1+1*-abs(" * 50 + "x" + ")^1" * 50)
    assert deep.evaluate({"x": Decimal(1)}) == 1
    assert deep.shown("en").count("+") == 50
    with pytest.raises(Invalid, match="2000 characters"):
        parse_formula(chain + " ")


def test_names_leave_out_functions_and_pi():
    assert parse_formula("2 + 1,5S * sqrt(x) / (ρ_20 * pi)").names == {"S", "x", "ρ_20"}


def test_shows_how_it_was_read():
    assert parse_formula("0.1120x+1.12").shown("de") == "0,1120 · x + 1,12"
    assert parse_formula("27 %").shown("en") == "0.27 · |x|"
    assert parse_formula("2^3^x/(2x)").shown("en") == "2^(3^x) / (2 · x)"
    assert parse_formula("3-0,06x²").shown("de", {"x": Decimal("-2.5")}) == "3 − 0,06 · (−2,5)^2"


# A term is (text, how tightly it binds, its exact value at x = 1,7), with brackets only where they are needed.
OPERATORS = {"+": (1, operator.add), "−": (1, operator.sub), "·": (2, operator.mul), "/": (2, operator.truediv)}


def bracketed(term, needs):
    return term[0] if term[1] >= needs else f"({term[0]})"


def joined(left, sign, right):
    binding, operation = OPERATORS[sign]
    if sign == "/" and not right[2]:
        return left
    return f"{bracketed(left, binding)} {sign} {bracketed(right, binding + 1)}", binding, operation(left[2], right[2])


terms = st.recursive(
    st.just(("x", 5, Fraction(17, 10))) | st.integers(1, 99).map(lambda n: (f"{n // 10},{n % 10}", 5, Fraction(n, 10))),
    lambda inner: (
        st.builds(joined, inner, st.sampled_from(list(OPERATORS)), inner)
        | inner.map(lambda term: ("-" + bracketed(term, 4), 3, -term[2]))
        | inner.map(lambda term: (bracketed(term, 5) + "^2", 4, term[2] ** 2))
    ),
    max_leaves=8,
)


@given(terms)
def test_agrees_with_exact_fractions(term):
    text, _, exact = term
    assert abs(Fraction(value_of(text, "1.7")) - exact) <= Fraction(1, 10**30) * max(1, abs(exact))


@given(terms, st.sampled_from(["de", "en"]))
def test_what_is_shown_reads_back(term, language):
    formula, values = parse_formula(term[0]), {"x": Decimal("-1.73")}
    assert parse_formula(formula.shown(language)).tree == formula.tree
    with suppress(Invalid):
        value = formula.evaluate(values)
        assert value_of(formula.shown(language, values)) == value


@given(st.integers(1, 10**12), st.integers(-32, 20), st.integers(-45_000, 45_000))
def test_a_fractional_power_has_all_its_digits(digits, scale, ten_thousandths):
    x, exponent = Decimal(f"{digits}e{scale}"), Decimal(f"{ten_thousandths}e-4")
    assert value_of(f"x^{exponent}", x) == Context(prec=44).plus(Context(prec=80).power(x, exponent))


@given(st.floats(-50, 50), st.sampled_from(["sin", "cos"]))
def test_angles_agree_with_the_math_library(angle, name):
    assert float(value_of(f"{name}(x)", repr(angle))) == pytest.approx(getattr(math, name)(angle), abs=1e-13)


PIECES = [*"0129xS+-*/^()[]|%√², .", "e", "**", "pi", "ln(", "exp(", "tan(", "1e50", "⁻"]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PIECES), max_size=10).map("".join) | st.text(max_size=10))
def test_any_text_gives_a_number_or_a_refusal(text):
    with suppress(Invalid):
        assert value_of(text).is_finite()
