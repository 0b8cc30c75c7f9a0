"""Small deliberate changes of several factors at once: the plans of Youden, and of Plackett and Burman."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal, localcontext

from common.errors import Invalid, Notice
from common.formulas.arithmetic import SETTLED
from common.messages import Message
from common.working import Step
from methods.calc import series
from methods.calc.series import WIDE, amount, filled, root, shown, told_apart
from methods.calc.validation.samples import t_two_sided

MOST_FACTORS = 11
# A string for each factor, a sign for each run.
_YOUDEN = ("++++----", "++--++--", "+-+-+-+-", "++----++", "+-+--+-+", "+--++--+", "+--+-++-")
_CYCLE = "++-+++---+-"
_PLACKETT_BURMAN = tuple("".join(_CYCLE[(factor - run) % 11] for run in range(11)) + "-" for factor in range(11))


@dataclass(frozen=True, slots=True)
class Effect:
    """The mean of the runs at + less that of the runs at −."""

    factor: str
    effect: Decimal
    matters: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class Robustness:
    """`plan` has a row for each run, with +1 or −1 for each factor. Without results, that is all there is."""

    design: str
    plan: tuple[tuple[int, ...], ...]
    effects: tuple[Effect, ...] = ()
    t_critical: Decimal | None = None
    limit: Decimal | None = None
    largest_effect: Decimal | None = None
    passed: bool | None = None
    warnings: tuple[Notice, ...] = ()
    s: Decimal | None = None
    dof: int | None = None

    def finding(self, unit: str) -> Message:
        if self.limit is None or self.largest_effect is None:
            return Message(
                "Measure the %(runs)s runs of this plan in random order, and enter their results in the plan's order.",
                runs=len(self.plan),
            )
        largest, limit = (amount(each, unit) for each in told_apart(self.largest_effect, self.limit))
        if self.passed:
            return Message(
                "No factor matters: the largest effect, %(largest)s, is within the limit of %(limit)s.",
                largest=largest,
                limit=limit,
            )
        return Message(
            "The method is sensitive to %(factors)s: the largest effect, %(largest)s, exceeds the limit of %(limit)s.",
            factors=", ".join(each.factor for each in self.effects if each.matters),
            largest=largest,
            limit=limit,
        )

    def working(self, unit: str) -> list[Step]:
        if self.limit is None or self.t_critical is None or self.s is None or self.dof is None:
            return []
        t = shown(self.t_critical)
        numbers = filled("{} · {} · √(4 / {})", t, self.s, len(self.plan))
        return [
            Step(Message("Critical value"), "t", "", filled("t({}; {})", Decimal("0.975"), self.dof), t),
            Step(Message("Limit for an effect"), "E_crit", "t · s · √(4 / N)", numbers, shown(self.limit), unit),
        ]


def write_plan(factors: Sequence[str]) -> Robustness:
    if not 1 <= len(factors) <= MOST_FACTORS:
        raise Invalid(Message("Name 1 to %(most)s factors.", most=MOST_FACTORS), field="factors")
    if len({name.casefold() for name in factors}) < len(factors):
        raise Invalid(Message("Give each factor a name of its own."), field="factors")
    design, columns = ("youden", _YOUDEN) if len(factors) <= len(_YOUDEN) else ("plackett_burman", _PLACKETT_BURMAN)
    runs = zip(*columns[: len(factors)], strict=True)
    return Robustness(design=design, plan=tuple(tuple(1 if sign == "+" else -1 for sign in run) for run in runs))


def judge_robustness(
    factors: Sequence[str], results: Sequence[Decimal] = (), s: Decimal | None = None, dof: int | None = None
) -> Robustness:
    """`s` is the method's standard deviation from other measurements, with `dof` degrees of freedom."""
    planned = write_plan(factors)
    series.require_positive(s=s, dof=None if dof is None else Decimal(dof))
    if not results:
        return planned
    N = len(planned.plan)
    if len(results) != N:
        message = Message("The plan has %(runs)s runs, but there are %(n)s results.", runs=N, n=len(results))
        raise Invalid(message, field="results")
    if s is None or dof is None:
        message = Message("To judge the effects, give the method's standard deviation and its degrees of freedom.")
        raise Invalid(message, field="s" if s is None else "dof")
    if not series.spread(results):
        raise Invalid(series.no_spread().message, field="results")
    t, effects, warnings = t_two_sided(dof), [], []
    with localcontext(WIDE):
        limit = root((t * s) ** 2 * 4 / N)
        for name, signs in zip(factors, zip(*planned.plan, strict=True), strict=True):
            effect = SETTLED.divide(2 * series.total(sign * x for sign, x in zip(signs, results, strict=True)), N)
            effects.append(Effect(name, effect, abs(effect) > limit))
    if dof < 5:
        message = Message("With so few degrees of freedom the limit is wide, and real effects may go unnoticed.")
        warnings.append(Notice("too_few", message))
    passed = not any(each.matters for each in effects)
    if not passed and len(factors) > 1:
        message = Message("Among several factors, one may exceed the limit by chance. Confirm a narrow case by itself.")
        warnings.append(Notice("several_tests", message))
    return replace(
        planned,
        effects=tuple(effects),
        t_critical=t,
        limit=limit,
        largest_effect=max(each.effect.copy_abs() for each in effects),
        passed=passed,
        warnings=tuple(warnings),
        s=s,
        dof=dof,
    )
