"""After any sequence of events, statements are issued exactly when a plain reading of the rules allows it."""

from dataclasses import dataclass
from datetime import timedelta

from django.db import transaction
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule, run_state_machine_as_test

from common import clock
from common.errors import Invalid
from methods.services.actions import let_work_continue
from methods.services.precision import correct_precision
from methods.services.procedures import record_change
from methods.services.signing import void
from tests.support import evidence
from tests.support.fixtures import PASSWORD, make_ready, release
from uncertainty.selectors.due import Calendar
from uncertainty.selectors.overview import Overview
from uncertainty.selectors.reasons import standings
from uncertainty.selectors.standing import Ledger
from uncertainty.services.estimates import estimate_from_reproducibility
from uncertainty.services.releases import withdraw_release

STEP = timedelta(hours=7)
backdating = st.sampled_from([0, 0, 0, 1, 3]).map(lambda steps: steps * STEP)
places = st.sampled_from(["UVF-1", "UVF-1", "UVF-2"])


@dataclass(eq=False)
class Entry:
    kind: str
    record: object
    at: object
    place: str = ""
    passed: bool = False
    signed: bool = False
    ended: object = None
    rests_on: tuple = ()
    is_flawed: bool = False


class Lab(RuleBasedStateMachine):
    def __init__(self, signer, procedure):
        super().__init__()
        self.savepoint = transaction.savepoint()
        self.actor, self.procedure = signer, procedure
        self.instruments = {each.code: each for each in procedure.instruments.all()}
        self.now = clock.start_of(signer.lab.today() - timedelta(days=100), signer.lab.zone)
        self.entries = [
            Entry("repeatability", each, each.measured_at, each.instrument.code, passed=True, signed=True)
            for each in procedure.verifications.all()
        ]
        first = procedure.releases.get()
        self.releases = [Entry("release", first, first.valid_from, rests_on=tuple(self.entries))]
        self.corrections = []

    def teardown(self):
        transaction.savepoint_rollback(self.savepoint)

    def later(self):
        self.now += STEP
        return clock.at(self.now)

    def of(self, *kinds):
        return [each for each in self.entries if each.kind in kinds]

    def is_released(self, place, moment):
        in_force = [each for each in self.releases if each.at <= moment][-1]
        if in_force.ended and in_force.ended <= moment:
            return False
        known = [each for each in self.entries if each.at <= moment and each.place in ("", place)]

        def passes_after(entry, kind):
            return any(each.kind == kind and each.signed and each.at > entry.at for each in known)

        def suspends(entry):
            if entry.kind == "repair":
                return not passes_after(entry, "repeatability")
            if entry.kind == "change":
                return any(each.at <= entry.at for each in in_force.rests_on if each.kind == "repeatability")
            if entry.kind == "round":
                return not (entry.ended and entry.ended <= moment)
            return not entry.passed and not passes_after(entry, entry.kind)

        is_corrected = any(in_force.at < at <= moment for at in self.corrections)
        return not (is_corrected or any(map(suspends, known)) or in_force.is_flawed)

    @rule(place=places, back=backdating)
    def repair(self, place, back):
        with self.later():
            record = evidence.event(self.actor, self.procedure, instrument=self.instruments[place], at=self.now - back)
        self.entries.append(Entry("repair", record, record.at, place))

    @rule(place=places, back=backdating, is_trueness=st.booleans(), outcome=st.sampled_from(["signed", "passed", ""]))
    def check(self, place, back, is_trueness, outcome):
        with self.later():
            given = {"instrument": self.instruments[place], "measured_at": self.now - back}
            if is_trueness:
                record = evidence.trueness(self.actor, self.procedure, passes=bool(outcome), **given)
            else:
                record = evidence.check(
                    self.actor, self.procedure, evidence.TIGHT if outcome else evidence.WIDE, **given
                )
            if outcome == "signed":
                evidence.sign(self.actor, record)
        self.entries.append(Entry(record.kind, record, record.measured_at, place, bool(outcome), outcome == "signed"))

    @rule()
    def sign_what_waits(self):
        with self.later():
            for entry in (each for each in self.entries if each.passed and not each.signed):
                evidence.sign(self.actor, entry.record)
                entry.signed = True

    @rule(back=backdating)
    def change(self, back):
        with self.later():
            record = record_change(
                actor=self.actor, procedure=self.procedure, kind="other", note="x", at=self.now - back
            )
        self.entries.append(Entry("change", record, record.at))

    @rule()
    def fail_a_round(self):
        with self.later():
            record = evidence.proficiency(self.actor, self.procedure, passes=False)
        self.entries.append(Entry("round", record, clock.start_of(record.reported_on, self.actor.lab.zone)))

    @precondition(lambda self: any(not each.ended for each in self.of("round")))
    @rule(is_closed=st.booleans())
    def answer_a_round(self, is_closed):
        entry = next(each for each in self.of("round") if not each.ended)
        with self.later():
            action = evidence.action_for(self.actor, entry.record)
            if is_closed:
                evidence.sign_off(self.actor, action)
            else:
                let_work_continue(actor=self.actor, action=action, password=PASSWORD, reason="Harmless")
        entry.ended = self.now

    @precondition(lambda self: any(not each.ended for each in self.entries))
    @rule(data=st.data())
    def void(self, data):
        entry = data.draw(st.sampled_from([each for each in reversed(self.entries) if not each.ended]))
        with self.later():
            void(actor=self.actor, record=entry.record, reason="Mistaken", password=PASSWORD)
        self.entries.remove(entry)
        for each in self.releases:
            each.is_flawed |= entry in each.rests_on

    @rule()
    def correct_R(self):
        with self.later():
            (measurand,) = self.procedure.measurands()
            R = f"4.{len(self.corrections)}"
            correct_precision(
                actor=self.actor, statement=measurand.current_precision()[0], reason="x", reproducibility=R
            )
            estimate_from_reproducibility(actor=self.actor, procedure=self.procedure, measurand=measurand)
        self.corrections.append(self.now)

    @rule(checks_first=st.booleans())
    def release(self, checks_first):
        for place in self.instruments if checks_first else ():
            self.check(place, timedelta(), is_trueness=False, outcome="passed")
        with self.later():
            try:
                signed = release(self.actor, self.procedure)
            except Invalid:
                return
        covered = [each for each in self.of("repeatability", "trueness") if each.record.pk in signed.terms["checks"]]
        for entry in covered:
            entry.signed = True
        self.releases.append(Entry("release", signed, self.now, rests_on=tuple(covered)))
        assert all(self.is_released(place, self.now) for place in self.instruments)

    @precondition(lambda self: not self.releases[-1].ended)
    @rule()
    def withdraw(self):
        with self.later():
            withdraw_release(actor=self.actor, release=self.releases[-1].record, password=PASSWORD, reason="Paused")
        self.releases[-1].ended = self.now

    def attempt(self, place, moment):
        with clock.at(self.now):
            issued = evidence.is_issued(self.actor, self.procedure, moment, instrument=self.instruments[place])
        # An earlier result may also have to wait for a release with the corrected R.
        may_wait = any(at > moment for at in self.corrections)
        assert issued == self.is_released(place, moment) or (may_wait and not issued)

    @rule(place=places, half_steps=st.integers(0, 12))
    def issue_an_earlier_result(self, place, half_steps):
        self.attempt(place, self.now - half_steps * STEP / 2)

    @invariant()
    def issue_now(self):
        for place in self.instruments:
            self.attempt(place, self.now)

    def compare_the_overview(self, moment):
        def told(shown):
            return [
                (each.standing.state, each.release, [(fault.message.text("en"), fault.link) for fault in each.reasons])
                for each in shown
            ]

        def due(ledger):
            return [(each.code, each.day, each.link) for each in Calendar(ledger).of(self.procedure)]

        with clock.at(self.now):
            overview, whole = (
                Overview(self.actor.lab, [self.procedure], moment),
                Ledger(self.actor.lab, [self.procedure]),
            )
            assert told(overview.standings(self.procedure)) == told(standings(whole, self.procedure, moment))
            assert moment < self.now or due(overview.excerpt) == due(whole)

    @rule(half_steps=st.integers(1, 12))
    def look_back(self, half_steps):
        self.compare_the_overview(self.now - half_steps * STEP / 2)

    @invariant()
    def the_overview_says_what_all_records_say(self):
        self.compare_the_overview(self.now)


def test_no_statement_is_issued_while_suspended(procedure, signer):
    evidence.add_second_instrument(signer, procedure)
    make_ready(procedure)
    run_state_machine_as_test(
        lambda: Lab(signer, procedure), settings=settings(max_examples=15, stateful_step_count=10)
    )
