"""Standing in words: why not, and what clears it."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common.display import Status
from common.errors import Fault
from common.messages import Joined, Message
from common.views.routes import prefilled
from labs.models import Instrument
from methods.models import Procedure
from uncertainty.calc.standing import Hold, Standing, State
from uncertainty.selectors.standing import Ledger

STATUS = {
    State.RELEASED: Status("good", _("released")),
    State.SUSPENDED: Status("bad", _("suspended")),
    State.NOT_RELEASED: Status("idle", _("not released")),
}
_INTERVENTIONS = {"repair": Message("Repair"), "rebuild": Message("Rebuild"), "firmware": Message("Firmware change")}
_CHECKS = {"repeatability": Message("Repeatability check"), "trueness": Message("Trueness check")}

Wording = tuple[Message, Message, str]


@dataclass(frozen=True)
class Reasons:
    """Words the standing of one procedure on one instrument."""

    ledger: Ledger
    procedure: Procedure
    instrument: Instrument

    def of(self, standing: Standing) -> list[Fault]:
        if standing.state is not State.NOT_RELEASED:
            return [self.for_hold(hold) for hold in standing.holds]
        term, codes = standing.term, {"procedure": self.procedure.code, "instrument": self.instrument.code}
        if term and term.withdrawn and self.instrument.pk in term.instruments:
            code, message = (
                "withdrawn",
                Message("The release was withdrawn on %(when)s.", when=self._local(term.withdrawn)),
            )
        elif term:
            code, message = "instrument_not_released", Message("The release does not cover %(instrument)s.", **codes)
        elif terms := self.ledger.terms(self.procedure):
            when = self._local(terms[0].start)
            code, message = "not_released", Message("%(procedure)s was first released on %(when)s.", when=when, **codes)
            return [Fault(message, code=code, remedy=Message("Check the time of measurement"), link=self._hub())]
        else:
            code, message = "not_released", Message("%(procedure)s has not been released.", **codes)
        return [
            Fault(message, code=code, remedy=Message("Complete the checklist and sign a release"), link=self._hub())
        ]

    def for_hold(self, hold: Hold) -> Fault:
        word: Callable[[Hold], Wording] = getattr(self, f"_{hold.code}")
        message, remedy, link = word(hold)
        if end := hold.end or self._released_anew(hold):
            remedy, link = Message("Cleared only from %(when)s: measure again", when=self._local(end)), self._hub()
        return Fault(message, code=hold.code, remedy=remedy, link=link)

    def _released_anew(self, hold: Hold) -> datetime | None:
        """When the release came that this hold waited for."""
        terms = self.ledger.terms(self.procedure)
        if hold.code == "procedure_changed":
            return next((term.start for term in terms if term.verified_since > hold.start), None)
        if any(hold in term.flaws for term in terms):
            return next((term.start for term in terms if term.start > hold.start), None)
        return None

    def _local(self, moment: datetime) -> datetime:
        return moment.astimezone(self.ledger.lab.zone)

    def _hub(self) -> str:
        return f"{self.procedure.get_absolute_url()}#checklist"

    def _next_check(
        self, hold: Hold, kind: str, measurand: int | None = None, *, name: str | None = None
    ) -> tuple[Message, str]:
        """With the measurand's `name`, a check under another edition of the method counts too."""
        for row in self.ledger.checks[self.procedure.pk]:
            is_alike = measurand in (None, row.measurand_id) or name == row.measurand__name
            fits = (row.instrument_id, row.kind) == (self.instrument.pk, kind) and is_alike
            if fits and row.passed and row.measured_at > hold.start and not (row.signature_id or row.voided_at):
                return Message("Have the passed check signed"), reverse("verification-detail", args=[row.id])
        form = prefilled(f"{kind}-add", procedure=self.procedure.pk, instrument=self.instrument.pk, measurand=measurand)
        if kind == "trueness":
            return Message("Check trueness again, and have it signed"), form
        return Message("Check repeatability again, and have it signed"), form

    def _action(self, kind: str, row: Any) -> tuple[Message, str]:
        if row.corrective_action_id:
            return Message("Sign off the corrective action"), reverse(
                "correctiveaction-detail", args=[row.corrective_action_id]
            )
        return Message("Open corrective action"), reverse("correctiveaction-open", args=[kind, row.id])

    def _intervention(self, hold: Hold) -> Wording:
        named = {
            "kind": _INTERVENTIONS[hold.cause.kind],
            "instrument": self.instrument.code,
            "when": self._local(hold.start),
        }
        message = Message("%(kind)s of %(instrument)s on %(when)s.", **named)
        missing = self._unverified(hold)
        if not missing:
            return message, *self._next_check(hold, "repeatability")
        still = Message("Still to be verified: %(names)s.", names=", ".join(missing.values()))
        return Joined(" ", message, still), *self._next_check(hold, "repeatability", next(iter(missing)))

    def _unverified(self, hold: Hold) -> dict[int, str]:
        """Where each of several measurands needs its own check: those that have no signed one yet."""
        releases = self.ledger.releases[self.procedure.pk]
        if not releases or releases[-1].terms["siblings"] or len(measurands := releases[-1].terms["measurands"]) < 2:
            return {}
        checks = self.ledger.history(self.procedure, self.instrument.pk).checks
        done = {
            c.measurand for c in checks if c.passed and c.signed and c.kind == "repeatability" and c.at > hold.start
        }
        return {each["measurand"]: each["name"] for each in measurands if each["measurand"] not in done}

    def _out_of_control(self, hold: Hold) -> Wording:
        chart, row = hold.cause
        message = Message(
            "Control chart %(code)s out of control on %(when)s.", code=chart.code, when=self._local(hold.start)
        )
        if row.may_rerun and not (row.corrective_action_id or chart.retired_at):
            return (
                message,
                Message("Enter a rerun, or open a corrective action"),
                prefilled("control-today", chart=chart.id),
            )
        return message, *self._action("methods.controlvalue", row)

    def _chart_retired(self, hold: Hold) -> Wording:
        message = Message(
            "The reference chart %(code)s was retired on %(when)s.", code=hold.cause.code, when=self._local(hold.start)
        )
        return message, Message("Complete the checklist and sign a release"), self._hub()

    def _check_failed(self, hold: Hold) -> Wording:
        row = hold.cause
        named = {"kind": _CHECKS[row.kind], "instrument": self.instrument.code, "when": self._local(hold.start)}
        return Message("%(kind)s on %(instrument)s failed on %(when)s.", **named), *self._next_check(
            hold, row.kind, row.measurand_id, name=row.measurand__name
        )

    def _proficiency_failed(self, hold: Hold) -> Wording:
        row = hold.cause
        named = {"provider": row.provider, "round": row.round, "day": row.reported_on}
        message = Message("The proficiency test %(provider)s %(round)s failed; its report came on %(day)s.", **named)
        return message, *self._action("interlab.proficiencytest", row)

    def _procedure_changed(self, hold: Hold) -> Wording:
        message = Message("The procedure was changed on %(when)s.", when=self._local(hold.start))
        if any(each.terms["yes_no"] for each in self.ledger.releases[self.procedure.pk][-1:]):
            return message, Message("Complete the checklist and sign a release"), self._hub()
        return message, Message("Check repeatability again, and sign a new release"), self._hub()

    def _precision_corrected(self, hold: Hold) -> Wording:
        message = Message(
            "The r or R behind the release was corrected or withdrawn on %(when)s.", when=self._local(hold.start)
        )
        return message, Message("Make a new estimate, and sign a new release"), self._hub()

    def _check_voided(self, hold: Hold) -> Wording:
        row = hold.cause
        record = (
            Joined(" ", _CHECKS[row.kind], row.id) if hold.code == "check_voided" else f"{row.provider} {row.round}"
        )
        message = Message(
            "Evidence behind the release was voided on %(when)s: %(record)s.",
            when=self._local(hold.start),
            record=record,
        )
        return message, Message("Complete the checklist and sign a release"), self._hub()

    _test_voided = _check_voided

    def _criterion_missed(self, hold: Hold) -> Wording:
        message = Message("A criterion of the validation was missed on %(when)s.", when=self._local(hold.start))
        return message, Message("Complete the checklist and sign a release"), self._hub()

    def _finding_voided(self, hold: Hold) -> Wording:
        message = Message("Evidence behind the validation was voided on %(when)s.", when=self._local(hold.start))
        return message, Message("Complete the checklist and sign a release"), self._hub()


@dataclass(frozen=True)
class InstrumentStanding:
    procedure: Procedure
    instrument: Instrument
    standing: Standing
    reasons: list[Fault]

    @property
    def status(self) -> Status:
        return STATUS[self.standing.state]

    @property
    def release(self) -> Any:
        return (
            self.standing.term.release if self.standing.state is not State.NOT_RELEASED and self.standing.term else None
        )


def standings(
    ledger: Ledger, procedure: Procedure, moment: datetime, only: State | None = None
) -> list[InstrumentStanding]:
    found = []
    for instrument in ledger.instruments(procedure):
        standing = ledger.timeline(procedure, instrument.pk).at(moment)
        if only and standing.state is not only:
            continue
        found.append(
            InstrumentStanding(procedure, instrument, standing, Reasons(ledger, procedure, instrument).of(standing))
        )
    return found
