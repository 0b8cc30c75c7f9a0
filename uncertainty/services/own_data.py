"""Estimates from what Messwerk already holds. The records are named by the keys of their offers."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from django.utils import translation

from common.access import Permission
from common.display import say
from common.errors import Invalid
from common.messages import Message
from labs.actors import Actor
from labs.services import records
from labs.services.audit import writing
from methods.models import Measurand, Procedure
from uncertainty.calc import own_data
from uncertainty.calc.own_data import Frame, OwnData, Reference, Spike
from uncertainty.models import Estimate
from uncertainty.selectors.own_data import Holdings, Offer
from uncertainty.services.estimates import add_estimate

Kind = Estimate.Kind


def _picked(offers: Sequence[Offer], keys: Sequence[str], field: str) -> list[Offer]:
    if set(keys) - {each.key for each in offers}:
        raise Invalid(Message("This lab has no such record."), field=field)
    return [each for each in offers if each.key in keys]


def _round_figures(rounds: Sequence[Offer], u_assigned: Decimal | None) -> list[Any]:
    """`u_assigned`, in percent, stands in for what a provider did not state."""
    figures = [each.figures for each in rounds]
    if u_assigned is None and any(each.u_assigned is None for each in figures):
        raise Invalid(Message("Some rounds have no u of their assigned value. Give one for those."), field="u_assigned")
    if u_assigned is not None and u_assigned < 0:
        raise Invalid(Message("An uncertainty cannot be negative."), field="u_assigned")
    share = (u_assigned or Decimal(0)) / 100
    return [
        replace(each, u_assigned=abs(each.assigned) * share) if each.u_assigned is None else each for each in figures
    ]


def own_data_rule(
    holdings: Holdings,
    approach: str,
    frame: Frame,
    *,
    spreads: Sequence[str] = (),
    rounds: Sequence[str] = (),
    references: Sequence[str] = (),
    u_assigned: Decimal | None = None,
    typed: Reference | Spike | None = None,
    correction: str = "none",
    **options: Any,
) -> tuple[OwnData, list[Offer]]:
    """The rule, and the offers behind it, spreads first. `typed` is a recovery experiment that has no record."""
    if approach == Kind.HORWITZ:
        return own_data.from_horwitz(frame, **options), []
    if approach == Kind.LITERATURE:
        return own_data.from_literature(frame, **options), []
    precision = _picked(holdings.spreads, spreads, "spreads")
    tests, checks = _picked(holdings.rounds, rounds, "rounds"), _picked(holdings.references, references, "references")
    given = (frame, [each.figures for each in precision])
    if approach == Kind.REFERENCES:
        rule = own_data.from_references(*given, [each.figures for each in checks], correction=correction, **options)
    elif not (tests or checks or typed):
        raise Invalid(Message("Choose what shows the trueness."), field="references")
    elif bool(tests) + len(checks) + bool(typed) > 1:
        raise Invalid(
            Message("Take the trueness from one source: rounds, one check, or one experiment."), field="references"
        )
    elif approach == Kind.RECOVERY:
        rule = own_data.from_recovery(*given, typed or checks[0].figures, corrected=correction != "none", **options)
    elif tests:
        rule = own_data.from_rounds(*given, _round_figures(tests, u_assigned), **options)
    else:
        rule = own_data.from_reference_nordtest(*given, checks[0].figures, **options)
    return rule, [*precision, *tests, *checks]


def as_sources(offers: Sequence[Offer]) -> list[dict[str, Any]]:
    return [{"kind": each.record._meta.label_lower, "id": each.record.pk, "label": say(each.label)} for each in offers]


def estimate_from_own_data(
    *,
    actor: Actor,
    procedure: Procedure,
    measurand: Measurand,
    approach: str,
    frame: Frame,
    rounding: str | None = None,
    **picks: Any,
) -> Estimate:
    with writing(actor, Permission.MANAGE), translation.override(actor.lab.language):
        holdings = Holdings(records.fresh(actor, procedure), records.fresh(actor, measurand))
        rule, offers = own_data_rule(holdings, approach, frame, **picks)
        return add_estimate(
            actor=actor,
            procedure=procedure,
            measurand=measurand,
            approach=approach,
            rule=rule,
            rounding=rounding,
            sources=as_sources(offers),
        )
