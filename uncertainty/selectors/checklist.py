"""What a release needs, and which evidence meets it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

from common import clock
from common.errors import Fault
from common.messages import Joined, Message
from common.views.routes import prefilled
from interlab.models import ProficiencyTest
from methods.models import ControlChart, Measurand, Method, PrecisionStatement, Verification
from methods.selectors.authorisations import covering_any, valid_authorisations
from uncertainty.calc.standing import holds_under
from uncertainty.selectors.estimates import uncovered_scope
from uncertainty.selectors.procedure_file import NEVER, ProcedureFile
from uncertainty.selectors.reasons import Reasons
from uncertainty.selectors.release_terms import release_terms
from uncertainty.selectors.standing import term_of


@dataclass
class Item:
    title: Message
    evidence: list[Any] = field(default_factory=list)
    gaps: list[Fault] = field(default_factory=list)

    @property
    def is_done(self) -> bool:
        return not self.gaps

    def lacks(self, message: Message, remedy: Message | None = None, link: str | None = None) -> None:
        self.gaps.append(Fault(message, remedy=remedy, link=link))


class Checklist(ProcedureFile):
    @cached_property
    def items(self) -> list[Item]:
        if self.is_yes_no:
            items = [self._instruction(), self.control]
        else:
            items = [self._instruction(), self._scope(), self.repeatability, self.trueness, self.control]
            items.append(self._estimate())
        if self.validations or self.procedure.method.kind != Method.Kind.STANDARD:
            items.append(self._validation())
        faults = self._open_faults()
        return [*items, *([] if faults.is_done else [faults]), self._signer()]

    @property
    def gaps(self) -> list[Fault]:
        return [gap for item in self.items for gap in item.gaps]

    def _url(self, route: str, **known: Any) -> str:
        return prefilled(route, self.procedure.pk, **known)

    def _instruction(self) -> Item:
        item, procedure = Item(Message("A work instruction that cites the standard and its edition")), self.procedure
        if procedure.instruction_number and procedure.instruction_version and procedure.instruction_cites_method:
            item.evidence.append(procedure.instruction)
        else:
            message = Message("Its number, its version or the confirmation is missing.")
            item.lacks(message, Message("Edit the procedure"), self._url("procedure-edit"))
        return item

    def _scope(self) -> Item:
        item = Item(Message("A scope that the estimate covers"), [str(entry) for entry in self.procedure.scope.all()])
        if not self.measurands:
            item.lacks(Message("There is no scope yet."), Message("Add to the scope"), self._url("procedure-add-scope"))
        for measurand, estimate in self.estimates.items():
            for span in uncovered_scope(estimate) if estimate else ():
                named = {"name": str(measurand), "matrix": span.matrix, "low": span.low, "high": span.high}
                message = Message("%(name)s: the estimate does not cover %(matrix)s from %(low)s to %(high)s.", **named)
                item.lacks(
                    message,
                    Message("Narrow the scope, or make an estimate that covers it"),
                    self._url("procedure-approaches", measurand=measurand.pk),
                )
        return item

    def _each_or_any(self, item: Item, found: dict[Measurand, list[Any]]) -> Iterator[Measurand]:
        """Take the evidence found, and yield the measurands that are still without."""
        item.evidence += [each for evidence in found.values() for each in evidence]
        if not (self.siblings and any(found.values())):
            yield from (measurand for measurand, evidence in found.items() if not evidence)

    @cached_property
    def repeatability(self) -> Item:
        item = Item(Message("For each instrument, a passed repeatability check since the last major change"))
        if not self.instruments:
            item.lacks(
                Message("The procedure has no instrument in service."),
                Message("Edit the procedure"),
                self._url("procedure-edit"),
            )
        for instrument in self.instruments:
            since = self._last_change(instrument)
            latest = {each: self._latest_check("repeatability", instrument, each) for each in self.measurands}
            found = {
                each: [c] if c and c.measured_at > since and c.passes_today() else [] for each, c in latest.items()
            }
            for measurand in self._each_or_any(item, found):
                subject = Joined(", ", instrument.code, str(measurand))
                if latest[measurand] is None:
                    message = Message("%(subject)s: no check yet.", subject=subject)
                elif since == NEVER:
                    message = Message("%(subject)s: the latest check does not meet r.", subject=subject)
                else:
                    when = since.astimezone(self.lab.zone)
                    message = Message("%(subject)s: no passed check since %(when)s.", subject=subject, when=when)
                known = {"procedure": self.procedure.pk, "instrument": instrument.pk, "measurand": measurand.pk}
                item.lacks(message, Message("Check repeatability"), prefilled("repeatability-add", **known))
        return item

    @cached_property
    def trueness(self) -> Item:
        item = Item(Message("Trueness, shown within the last %(months)s months", months=self.lab.trueness_months))
        shown = {measurand: self._shows_trueness(measurand) for measurand in self.measurands}
        for measurand in self._each_or_any(item, {measurand: evidence for measurand, (evidence, _) in shown.items()}):
            if failed := shown[measurand][1]:
                message = Message(
                    "%(name)s: the last proficiency test does not pass, and has no signed action.", name=str(measurand)
                )
                item.lacks(message, Message("Open the proficiency test"), failed.get_absolute_url())
                continue
            message = Message("%(name)s: no proficiency test.", name=str(measurand))
            item.lacks(message, Message("Enter a round"), prefilled("proficiencytest-add", only=self.procedure.pk))
            check = prefilled("trueness-add", procedure=self.procedure.pk, measurand=measurand.pk)
            item.lacks(
                Message("Where there is none:"),
                Message("Check with a certified reference material within the scope"),
                check,
            )
            item.lacks(
                Message("Or:"), Message("Enter a comparison"), prefilled("comparison-add", only=self.procedure.pk)
            )
        return item

    def _reference_charts(self, item: Item, measurand: Measurand) -> None:
        charts = self.procedure.charts.filter(
            is_reference=True, kind=ControlChart.Kind.VALUES, retired_at=None, measurand=measurand
        ).exclude(periods=None)
        for instrument in self.instruments:
            if found := [each for each in charts if each.instrument_id == instrument.pk]:
                item.evidence += found
            else:
                known = {"procedure": self.procedure.pk, "instrument": instrument.pk, "measurand": measurand.pk}
                message = Message(
                    "%(name)s: an engine test needs its reference chart.", name=f"{instrument}, {measurand}"
                )
                item.lacks(
                    message, Message("Add control chart"), prefilled("controlchart-add", **known, is_reference=True)
                )

    @cached_property
    def control(self) -> Item:
        item = Item(Message("A plan for ongoing control"), [str(each) for each in self.procedure.control_plan.all()])
        if not item.evidence:
            item.lacks(
                Message("There is no plan yet."), Message("Add to the control plan"), self._url("procedure-add-control")
            )
        for measurand in self.measurands:
            if any(each.source == PrecisionStatement.Source.ENGINE_TEST for each in measurand.current_precision()):
                self._reference_charts(item, measurand)
        return item

    def _estimate(self) -> Item:
        item = Item(Message("An estimate of the uncertainty"))
        for measurand, estimate in self.estimates.items():
            if estimate and estimate not in self.outdated:
                item.evidence.append(estimate)
            else:
                message = Message("%(name)s: there is none that is up to date.", name=str(measurand))
                item.lacks(message, Message("New estimate"), self._url("procedure-approaches", measurand=measurand.pk))
        return item

    def _validation(self) -> Item:
        item = Item(Message("A complete validation"))
        for measurand in self.measurands:
            if (progress := self.validations.get(measurand)) is None:
                link = self._url("procedure-add-validation", measurand=measurand.pk)
                item.lacks(
                    Message("%(name)s: no validation yet.", name=str(measurand)), Message("Plan a validation"), link
                )
            elif gap := progress.gap():
                item.gaps.append(gap)
            else:
                item.evidence.append(progress.validation)
        if not self.measurands:
            item.lacks(Message("There is no scope yet."), Message("Add to the scope"), self._url("procedure-add-scope"))
        elif len({each.validation.kind for each in self.validations.values()}) > 1:
            item.lacks(Message("A procedure is either quantitative or a yes/no test."))
        elif self.is_yes_no and item.is_done and not self.instruments:
            message = Message("The procedure has no instrument in service.")
            item.lacks(message, Message("Edit the procedure"), self._url("procedure-edit"))
        elif (
            self.is_yes_no and item.is_done and max(map(self._last_change, self.instruments)) >= self._verified_since()
        ):
            message = Message("Show the decision limit again, since the procedure or an instrument has changed.")
            item.lacks(message, Message("Open the validation"), item.evidence[0].get_absolute_url())
        return item

    def _verified_since(self) -> datetime:
        """A yes/no test has no repeatability, so its decision limit shows that it works."""
        if self.is_yes_no:
            shown = [
                each.experiment for each in self.findings if each.criterion == "decision_limit" and each.experiment
            ]
            ends = (clock.start_of(each.measured_on + timedelta(days=1), self.lab.zone) for each in shown)
            return min((*ends, *(each.created_at for each in shown)), default=NEVER)
        return min((each.measured_at for each in self.repeatability.evidence), default=NEVER)

    def _open_faults(self) -> Item:
        """Suspensions that would outlast the release."""
        item, term = Item(Message("No failure left unanswered")), term_of(self.terms, None, clock.now())
        for instrument in self.instruments:
            history = self.ledger.history(self.procedure, instrument.pk, lambda row: row.id in self.terms["checks"])
            for hold in holds_under(term, history):
                if hold.end is None and hold.code not in ("intervention", "procedure_changed"):
                    fault = Reasons(self.ledger, self.procedure, instrument).for_hold(hold)
                    if all(fault.link != known.link for known in item.gaps):
                        item.gaps.append(fault)
        return item

    def _signer(self) -> Item:
        covering = valid_authorisations(self.lab, covering_any([self.procedure]))
        item = Item(Message("A signer whose authorisation is valid today"), covering)
        if len({each.member_id for each in covering}) < (2 if self.lab.second_person else 1):
            message = Message("This lab needs two authorised people.") if covering else Message("Nobody is authorised.")
            where = prefilled("authorisation-list", procedures=self.procedure.pk)
            item.lacks(message, Message("An admin grants the authorisation"), where)
        return item

    @cached_property
    def signed_checks(self) -> list[Verification]:
        """The checks that the release's signature covers: its evidence, and the passes that answer a failure."""
        checks = [
            each for each in (*self.repeatability.evidence, *self.trueness.evidence) if isinstance(each, Verification)
        ]
        for failed in (each for each in self.checks if not each.passed and each.instrument in self.instruments):
            present = next((each for each in self.measurands if each.name == failed.measurand.name), failed.measurand)
            latest = self._latest_check(failed.kind, failed.instrument, present)
            checks += [latest] if latest and latest.passed and not latest.signature_id else []
        return sorted(set(checks), key=lambda each: each.pk)

    @cached_property
    def terms(self) -> dict[str, Any]:
        return release_terms(
            self,
            verified_since=self._verified_since(),
            checks=self.signed_checks,
            charts=[each for each in self.control.evidence if isinstance(each, ControlChart)],
            tests=[each for each in self.trueness.evidence if isinstance(each, ProficiencyTest)],
        )
