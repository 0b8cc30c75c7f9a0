"""Charts and their periods."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from common import clock
from common.access import Permission
from common.errors import Invalid, Notice, about
from common.hashing import plain
from common.messages import Message
from common.units import same_unit
from labs.actors import Actor
from labs.models import ReferenceMaterial
from labs.services import records
from labs.services.audit import writing
from methods.calc import control
from methods.calc.precision import F, limit_function
from methods.calc.scope import choose_matrix
from methods.models import ControlChart, ControlPeriod, Measurand, Procedure
from methods.selectors.control import within_days
from methods.services import judging
from methods.services.control.verdicts import judge_from

Source = ControlPeriod.Source


def add_chart(
    *, actor: Actor, procedure: Procedure, measurand: Measurand | str | None = None, matrix: str = "", **fields: Any
) -> ControlChart:
    with writing(actor, Permission.MANAGE):
        chosen = judging.choose_measurand(records.fresh(actor, procedure), measurand)
        judging.require_instrument(procedure, fields["instrument"])
        fields |= {
            "procedure": procedure,
            "measurand": chosen,
            "matrix": choose_matrix(procedure.scope_of(chosen.pk), matrix),
        }
        if not fields.get("code"):
            stem = f"{procedure.code[:22]}/{fields['instrument'].code[:22]}"
            taken = {code.casefold() for code in ControlChart.objects.visible_to(actor).values_list("code", flat=True)}
            candidates = (stem if number == 1 else f"{stem}/{number}" for number in range(1, len(taken) + 2))
            fields["code"] = next(code for code in candidates if code.casefold() not in taken)
        return records.create(actor, ControlChart, fields)


def change_chart(*, actor: Actor, chart: ControlChart, revision: int | None = None, **fields: Any) -> ControlChart:
    with writing(actor, Permission.MANAGE):
        return records.change(actor, chart, fields, revision=revision)


def retire_chart(*, actor: Actor, chart: ControlChart, reason: str) -> ControlChart:
    """Its open signals still suspend. So does retiring a reference chart that a release rests on."""
    records.require_reason(reason)
    with writing(actor, Permission.MANAGE):
        retired_at = records.fresh(actor, chart).retired_at or clock.now()
        return records.change(actor, chart, {"retired_at": retired_at}, reason=reason)


@dataclass(frozen=True)
class Proposal:
    source: str
    limits: control.Limits
    basis: Mapping[str, Any] = field(default_factory=dict)
    notices: Sequence[Notice] = ()


def limits_from_baseline(
    chart: ControlChart, *, values: Sequence[Decimal] = (), since: date | None = None, until: date | None = None
) -> Proposal:
    """From `values` (on a range chart, pair after pair) or else from the chart's own values of those days."""
    if values and (since or until):
        raise Invalid(Message("Either paste a baseline or choose days of this chart."), field="values")
    if not values:
        plotted = [each.plotted for each in within_days(chart.counted(), since, until, chart.lab.zone)][::-1]
    elif chart.of_ranges:
        plotted = [abs(first - second) for first, second in zip(values[::2], values[1::2], strict=True)]
    else:
        plotted = list(values)
    limits, notices = (control.range_limits_from_baseline if chart.of_ranges else control.limits_from_baseline)(plotted)
    return Proposal(Source.BASELINE, limits, {"values": plotted, "since": since, "until": until}, notices)


def limits_from_standard(
    chart: ControlChart, *, level: Decimal, limit: str, variables: Mapping[str, Decimal] | None = None
) -> Proposal:
    """σ = r/f or R/f at the reference value. Duplicates scatter by r."""
    limit = "r" if chart.of_ranges else limit
    at = limit_function(
        chart.measurand.precision(), limit, matrix=chart.matrix, variables=variables or {}, unit=chart.unit
    )
    with about("level"):
        figure = at(level)
    limits = control.range_limits(figure / F) if chart.of_ranges else control.limits_around(level, figure / F)
    return Proposal(Source.REFERENCE, limits, {"level": level, "limit": limit, "figure": figure})


def limits_as_typed(chart: ControlChart, **typed: Any) -> Proposal:
    limits = control.range_limits(typed["sigma"]) if chart.of_ranges else control.typed_limits(**typed)
    return Proposal(Source.TYPED, limits)


def limits_as_before(chart: ControlChart) -> Proposal:
    if (last := chart.periods.last()) is None:
        raise Invalid(Message("This chart has no limits yet."), field="source")
    return Proposal(Source.KEPT, last.limits)


def _start(chart: ControlChart, wanted: datetime | None) -> datetime | None:
    """A value keeps the limits that it was judged by, so a period never reaches back over one."""
    last = chart.periods.last()
    if last is None:
        return clock.require_past(wanted, "starts_at") if wanted else clock.now() if chart.values.exists() else None
    starts_at = clock.require_past(wanted or clock.now(), "starts_at")
    if (last.starts_at and starts_at <= last.starts_at) or chart.values.exclude(period=None).filter(
        measured_at__gte=starts_at
    ).exists():
        raise Invalid(
            Message("A new period starts after the last one, and after the last value judged."), field="starts_at"
        )
    return starts_at


def _checked_rules(chart: ControlChart, rules: Mapping[str, str] | None) -> dict[str, str]:
    offered = control.RANGE_RULES if chart.of_ranges else control.RULES
    chosen = {rule: (control.DEFAULT_EFFECTS if rules is None else rules).get(rule) for rule in offered}
    effects = {rule: effect for rule, effect in chosen.items() if effect in ("out", "warn")}
    if not effects or (chart.is_reference and effects.get("3s") != "out"):
        raise Invalid(Message("Choose at least one rule. On a reference chart, the action limits must suspend."))
    return effects


def start_period(
    *,
    actor: Actor,
    chart: ControlChart,
    proposal: Proposal,
    rules: Mapping[str, str] | None = None,
    starts_at: datetime | None = None,
    reference_material: ReferenceMaterial | None = None,
    lot: str = "",
    reason: str = "",
) -> ControlPeriod:
    """It clears no signal: that takes a rerun or a corrective action."""
    with writing(actor, Permission.MANAGE):
        chart = records.fresh(actor, chart)
        number = chart.periods.count() + 1
        if number > 1:
            records.require_reason(reason)
        if reference_material and not same_unit(reference_material.unit, chart.unit):
            raise judging.other_unit(reference_material, chart.unit)
        fields = asdict(proposal.limits) | {
            "chart": chart,
            "number": number,
            "starts_at": _start(chart, starts_at),
            "source": proposal.source,
            "basis": plain(proposal.basis),
            "rules": _checked_rules(chart, rules),
            "reference_material": reference_material,
            "lot": lot,
            "reason": reason,
        }
        period = records.create(actor, ControlPeriod, fields, reason=reason)
        if period.starts_at:
            judge_from(actor, chart, period.starts_at)
        return period
