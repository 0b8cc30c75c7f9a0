"""An in-house method without r and R, from its plan to its statements. Its scope is diesel from 3 to 60 mg/kg."""

from decimal import Decimal

import pytest

from common.errors import Forbidden
from methods.services.experiments import record_experiment
from methods.services.methods import add_method
from methods.services.procedures import add_control_measure, add_scope
from methods.services.signing import void
from tests.support.clients import all_pdf_words, form_errors, problem, refused, submit, url, words
from tests.support.evidence import check, event, is_issued, standing, trueness
from tests.support.fixtures import MEASURED, PASSWORD, days_ago, issue, make_procedure, release
from uncertainty.calc.own_data import Frame
from uncertainty.calc.validation import reported_limit
from uncertainty.calc.validity import Validity
from uncertainty.selectors.checklist import Checklist
from uncertainty.selectors.impact import impact_of
from uncertainty.selectors.validation import Progress
from uncertainty.services.estimates import choose_estimate
from uncertainty.services.own_data import estimate_from_own_data
from uncertainty.services.validations import change_validation, plan_validation, record_finding

LIMITS = {
    "repeatability": "2",
    "trueness": "5",
    "quantification_limit": "3",
    "decision_limit": "1",
    "uncertainty": "20",
}
REQUIREMENTS = {name: ("As planned", Decimal(limit)) for name, limit in LIMITS.items()}
# The RSD is 50 % at level 1, and 4 % at level 2.5.
LEVELS = [{"level": "1", "values": ["0.5", "1", "1.5"] * 2}, {"level": "2.5", "values": ["2.4", "2.5", "2.6"] * 2}]


@pytest.fixture
def procedure(signer, instrument):
    measurand = {"name": "Schwefelgehalt", "unit": "mg/kg", "resolution": Decimal("0.1")}
    method = add_method(actor=signer, designation="Own", edition="1", kind="in-house", measurand=measurand)
    procedure = make_procedure(signer, method, instrument, "S-20846")
    add_control_measure(actor=signer, procedure=procedure, frequency="daily")
    return procedure


@pytest.fixture
def plan(signer, procedure):
    with days_ago(1):
        return plan_validation(actor=signer, procedure=procedure, purpose="Fuel", requirements=REQUIREMENTS)


def answer(actor, plan, criterion, record=None):
    evidence = (
        {"evidence": f"{record._meta.model_name}-{record.pk}"} if record else {"evidence": "waiver", "text": "No"}
    )
    entry = plan.procedure.scope.earliest("id")
    return record_finding(actor=actor, validation=plan, criterion=criterion, entry=entry, **evidence)


def still_open(plan):
    return {line.criterion.name for line in Progress(plan).lines if not line.is_done}


def new_estimate(actor, plan, percent=5):
    frame = Frame("mg/kg", Decimal(2), Validity(("Diesel",), Decimal(3), Decimal(60)))
    given = {"procedure": plan.procedure, "measurand": plan.measurand, "frame": frame, "justification": "A paper"}
    estimate = estimate_from_own_data(actor=actor, approach="literature", relative=Decimal(percent), **given)
    return choose_estimate(actor=actor, estimate=estimate)


@pytest.fixture
def levels(signer, plan):
    return record_experiment(actor=signer, procedure=plan.procedure, kind="levels", inputs={"levels": LEVELS})


@pytest.fixture
def complete(signer, plan, levels):
    own_limit = {"tolerance": Decimal(1)}
    answer(signer, plan, "repeatability", check(signer, plan.procedure, **own_limit))
    answer(signer, plan, "trueness", trueness(signer, plan.procedure, **own_limit))
    answer(signer, plan, "quantification_limit", levels)
    answer(signer, plan, "uncertainty", new_estimate(signer, plan))
    for name in still_open(plan):
        answer(signer, plan, name)
    return plan


@pytest.fixture
def released(signer, complete):
    return release(signer, complete.procedure)


@pytest.mark.parametrize(
    ("limit", "resolution", "stated"),
    [
        ("0.01612", None, "0.017"),
        ("0.0161", "0.01", "0.02"),
        ("2.5", "0.1", "2.5"),
        ("123", "1", "130"),
        ("7", "5", "10"),
    ],
)
def test_a_limit_is_rounded_up(limit, resolution, stated):
    assert f"{reported_limit(Decimal(limit), resolution and Decimal(resolution)):f}" == stated


def test_only_a_complete_validation_is_released(signer, complete):
    assert not Checklist(complete.procedure).gaps
    void(actor=signer, record=complete.findings.get(criterion="robustness"), reason="Mistaken")
    with refused(match="9 of 10 criteria"):
        release(signer, complete.procedure)


@pytest.mark.parametrize(("limit", "verdict"), [("1.06", "met"), ("1.05", "missed")])
def test_the_figure_is_held_against_the_limit(signer, plan, limit, verdict):
    change_validation(actor=signer, validation=plan, purpose="x", requirements={"repeatability": ("x", Decimal(limit))})
    finding = answer(signer, plan, "repeatability", check(signer, plan.procedure, tolerance=Decimal(1)))
    # √(0.1/9) of 10 is 1.0541 %.
    assert (finding.figure, finding.verdict, finding.is_in_hindsight) == (Decimal("1.055"), verdict, False)


def test_an_estimate_without_a_relative_U_meets_no_limit_on_it(signer, instrument):
    measurand = {"name": "Flammpunkt", "unit": "°C"}
    method = add_method(actor=signer, designation="Own", edition="1", kind="in-house", measurand=measurand)
    procedure = make_procedure(signer, method, instrument, "FP-1")
    plan = plan_validation(actor=signer, procedure=procedure, purpose="Fuel", requirements=REQUIREMENTS)
    frame = Frame("°C", Decimal(2), Validity(("Diesel",), Decimal(3), Decimal(60)))
    given = {"procedure": procedure, "measurand": plan.measurand, "frame": frame, "justification": "A paper"}
    # U = 100 °C, which is more than any result in the range.
    estimate = estimate_from_own_data(actor=signer, approach="literature", absolute=Decimal(50), **given)
    with refused("evidence"):
        answer(signer, plan, "uncertainty", estimate)


def test_the_labs_own_limit_counts_in_a_range_whose_matrix_is_spelt_otherwise(signer, procedure):
    measurand = procedure.measurands()[0]
    add_scope(
        actor=signer, procedure=procedure, measurand=measurand, matrix="diesel", low=Decimal(60), high=Decimal(90)
    )
    for values in (["9.9", "10.1"], ["69.9", "70.1"]):
        assert check(signer, procedure, values * 5, tolerance=Decimal(1)).passed
    with refused("tolerance"):
        check(signer, procedure, ["99.9", "100.1"] * 5, tolerance=Decimal(1))


def test_a_requirement_set_in_hindsight_takes_a_reason_and_says_so(signer, complete, levels):
    looser = {"purpose": "Fuel", "requirements": REQUIREMENTS | {"quantification_limit": ("As planned", Decimal(4))}}
    with refused("reason"):
        change_validation(actor=signer, validation=complete, **looser)
    plan = change_validation(actor=signer, validation=complete, reason="New customer", **looser)
    assert still_open(plan) == {"quantification_limit"}
    assert answer(signer, plan, "quantification_limit", levels).is_in_hindsight


def test_a_new_matrix_or_range_reopens_what_it_touches(signer, complete):
    place = {"actor": signer, "procedure": complete.procedure, "measurand": complete.measurand}
    add_scope(**place, matrix="Diesel", low=Decimal(61), high=Decimal(90))
    by_range = {"scope", "calibration", "repeatability", "intermediate_precision", "trueness", "uncertainty"}
    assert still_open(complete) == by_range
    add_scope(**place, matrix="Petrol", low=Decimal(3), high=Decimal(60))
    assert still_open(complete) == by_range | {"selectivity", "decision_limit", "quantification_limit"}


def test_another_estimate_reopens_the_uncertainty(signer, complete):
    estimate = new_estimate(signer, complete, percent=11)
    assert still_open(complete) == {"uncertainty"}
    assert answer(signer, complete, "uncertainty", estimate).verdict == "missed"


def test_evidence_of_another_kind_is_refused(signer, plan, levels):
    with refused("evidence"):
        answer(signer, plan, "robustness", levels)


def test_a_technician_answers_nothing(technician, plan):
    with pytest.raises(Forbidden):
        answer(technician, plan, "robustness")


@pytest.mark.parametrize("value", ["2,49", "0", "-0,3", "< 1"])
def test_a_result_below_the_limit_is_stated_as_such(signer, as_approver, released, value):
    statement = issue(signer, released.procedure, value)
    assert (statement.text, statement.expanded_uncertainty) == ("< 2,5 mg/kg", None)
    assert f"{value.replace(',', '.')} mg/kg" in words(as_approver.get(statement.get_absolute_url()))


def test_from_the_limit_on_the_range_decides(api, released):
    problem(api.send("statements/", MEASURED | {"value": "2,5"}), 422, "out_of_range")
    assert api.send("statements/", MEASURED | {"value": "10,0"}).json()["text"] == "10,0 mg/kg ± 1,0 mg/kg (k=2)"
    assert api.send("statements/", MEASURED | {"value": "> 1"}).json()["text"] == "> 1 mg/kg"


def test_a_voided_experiment_suspends_and_touches_the_statements(signer, as_approver, released, levels):
    issue(signer, released.procedure)
    levels = void(actor=signer, record=levels, reason="Wrong standard", password=PASSWORD)
    assert not is_issued(signer, released.procedure)
    assert impact_of(levels).count == 1
    for address in (url("impact", "methods.experiment", levels), url("impact-list"), url("home")):
        assert as_approver.get(address).status_code == 200


@pytest.mark.pango
def test_the_report_is_signed_as_fit_for_purpose(as_approver, released):
    text = all_pdf_words(as_approver.get(url("release-pdf", released)).getvalue())
    for expected in ("Validierungsbericht", "für seinen Zweck geeignet", "RSD = 1,055 %", "2,6"):
        assert expected in text


def test_the_api_tells_the_progress(api, signer, plan, levels):
    answer(signer, plan, "quantification_limit", levels)
    progress = api.read(f"validations/{plan.pk}/").json()["progress"]
    assert (progress["complete"], progress["quantification_limits"]) == (False, {"Diesel": 2.5})
    assert [each["verdict"] for each in progress["criteria"]].count("open") == 9


def test_planning_and_answering_by_page(as_approver, procedure):
    address = url("procedure-add-validation", procedure)
    assert set(form_errors(submit(as_approver, address, purpose="Fuel", limit_trueness="-1"))) == {"limit_trueness"}
    submit(as_approver, address, purpose="Fuel", limit_trueness="5")
    plan = procedure.validations.get()
    assert submit(as_approver, url("validation-edit", plan), purpose="Diesel").status_code == 302
    answering = url("validation-add-finding", plan)
    assert set(form_errors(submit(as_approver, answering, evidence="written"))) == {"text"}
    submit(as_approver, answering, evidence="written", text="The range holds the limit.")
    assert "|Bias| ≤ 5 %" in words(as_approver.get(plan.get_absolute_url()))
    assert "scope" not in still_open(plan)


def test_a_yes_no_test_needs_no_estimate_and_gives_no_statement(signer, as_approver, procedure):
    plan = plan_validation(actor=signer, procedure=procedure, kind="yes-no", purpose="x", requirements=REQUIREMENTS)
    assert still_open(plan) == {"selectivity", "decision_limit", "blanks"}
    counts = [{"level": level, "tested": 20, "positive": positive} for level, positive in (("0", 0), ("1", 20))]

    def validate():
        found = record_experiment(actor=signer, procedure=procedure, kind="detection", inputs={"levels": counts})
        assert {answer(signer, plan, each.name, found).verdict for each in plan.criteria} == {"met"}
        return release(signer, procedure)

    with refused("evidence"):
        answer(signer, plan, "decision_limit")
    signed = validate()
    assert standing(procedure) == "released"
    with refused("procedure", match="yes/no"):
        issue(signer, procedure)
    for address in (signed.get_absolute_url(), procedure.get_absolute_url(), url("home"), url("statement-add")):
        assert as_approver.get(address).status_code == 200
    event(signer, procedure)
    assert standing(procedure) == "suspended procedure_changed"
    with refused(match="decision limit again"):
        release(signer, procedure)
    validate()
    assert standing(procedure) == "released"


def spike(actor, plan, found):
    """10 is added to 1."""
    inputs = {"spiked": [str(found + Decimal(step) / 10) for step in (-1, 0, 1) * 2], "unspiked": ["0.9", "1.1"] * 3}
    return record_experiment(actor=actor, procedure=plan.procedure, kind="spiking", inputs=inputs | {"added": "10"})


def test_a_miss_suspends_until_it_is_voided_with_a_signature(signer, as_approver, complete, released):
    missed = answer(signer, complete, "trueness", spike(signer, complete, 7))
    assert (missed.figure, standing(released.procedure)) == (40, "suspended criterion_missed")
    assert "Trueness, Diesel" in words(as_approver.get(complete.get_absolute_url()))
    with pytest.raises(Forbidden):
        void(actor=signer, record=missed, reason="Mistaken")
    void(actor=signer, record=missed, reason="Mistaken", password=PASSWORD)
    assert standing(released.procedure) == "released"


def test_trueness_outside_the_range_is_not_offered(signer, plan):
    with refused("evidence"):
        answer(signer, plan, "trueness", spike(signer, plan, 70))


def test_contaminated_blanks_need_a_reason(signer, plan):
    blanks = record_experiment(
        actor=signer, procedure=plan.procedure, kind="blanks", inputs={"values": ["4.9", "5.1"] * 5}
    )
    with refused("text", match="holds all the same"):
        answer(signer, plan, "quantification_limit", blanks)


def test_a_limit_above_the_range_is_missed(signer, plan):
    change_validation(
        actor=signer, validation=plan, purpose="x", requirements={"quantification_limit": ("x", Decimal(99))}
    )
    inputs = {"levels": [{"level": str(level), "values": [str(level - 1), str(level + 1)] * 3} for level in (70, 90)]}
    long_ago = plan.lab.today().replace(year=2019, day=1)
    high = record_experiment(actor=signer, procedure=plan.procedure, kind="levels", inputs=inputs, measured_on=long_ago)
    finding = answer(signer, plan, "quantification_limit", high)
    assert (finding.verdict, finding.is_in_hindsight) == ("missed", True)


def test_an_answered_plan_keeps_its_kind(signer, complete):
    with refused("kind"):
        change_validation(actor=signer, validation=complete, kind="yes-no", purpose="x", requirements={}, reason="x")
