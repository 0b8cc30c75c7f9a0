from datetime import timedelta
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from common.errors import Forbidden
from labs.models import AuditEntry
from methods.experiment_presenters import outcome_of
from methods.experiments import kind_named
from methods.models import Experiment
from methods.services.experiments import record_experiment
from methods.services.signing import void
from tests.support.clients import entries, form_errors, preview, refused, signed_in, submit, url, words
from tests.support.fixtures import make_procedure

BESIDES_THE_TABLE = {
    "legal_limit": {"limit": "0.1"},
    "spiking": {"unspiked": "0.20\n0.22\n0.19", "added": "1"},
    "robustness": {"factors": "pH\nTime\nHeat", "s": "0.02", "dof": "9"},
}
BLANKS = {"values": ["0.2", "0.1", "0.3", "0.0", "0.1", "0.2"]}


pytestmark = pytest.mark.usefixtures("blank_charts")


def page(prefix, kind):
    return url(f"{prefix}-{kind.replace('_', '-')}")


def example(kind):
    table = "\n".join("\t".join(map(str, row)) for row in kind_named(kind).template_rows())
    return {"values": table} | BESIDES_THE_TABLE.get(kind, {})


def blanks(actor, procedure, **more):
    return record_experiment(actor=actor, procedure=procedure, **{"kind": "blanks", "inputs": BLANKS} | more)


def calibration(actor, procedure, slope, **more):
    # These residuals are orthogonal to 1 and to x, so the slope is exact.
    y = [str(slope * x + Decimal(off) / 10) for x, off in enumerate((1, -2, 0, 2, -1), 1)]
    inputs = {"x": ["1", "2", "3", "4", "5"], "y": y} | more
    return record_experiment(actor=actor, procedure=procedure, kind="calibration", inputs=inputs)


@pytest.mark.parametrize("kind", Experiment.Kind.values)
def test_each_kind_is_previewed_calculated_and_saved(procedure, technician, as_technician, as_auditor, kind):
    address, typed = page("experiment-add", kind), example(kind)
    previewed = preview(as_technician, address, **typed)
    assert preview(as_auditor, page("calculate", kind), unit="mg/kg", **typed) == previewed
    assert submit(as_auditor, page("calculate", kind), **typed).status_code == 200
    assert not Experiment.objects.exists()

    saved = submit(as_technician, address, **typed)
    experiment = Experiment.objects.get()
    assert saved.url == experiment.get_absolute_url()
    assert (experiment.kind, experiment.matrix, experiment.measured_on) == (kind, "Diesel", procedure.lab.today())
    outcome = outcome_of(experiment)
    assert {name: experiment.figure(name) for name in experiment.figures} == outcome.figures
    assert experiment.passed == outcome.passed
    # Between these two ends, only the preview says how the table was read.
    shown = words(as_technician.get(saved.url))
    assert previewed[:60] in shown
    assert previewed[-60:] in shown
    assert signed_in(technician, "de").get(saved.url).status_code == 200


@pytest.mark.parametrize("kind", Experiment.Kind.values)
def test_each_template_is_taken_as_a_file_and_kept(procedure, as_technician, kind):
    address = page("experiment-add", kind)
    for ending in ("xlsx", "csv"):
        content = as_technician.get(address, {"template": ending}).getvalue()
        file = SimpleUploadedFile(f"results.{ending}", content)
        assert submit(as_technician, address, file=file, **BESIDES_THE_TABLE.get(kind, {})).status_code == 302
        assert Experiment.objects.first().attachments().get().name == file.name


@pytest.mark.parametrize("kind", Experiment.Kind.values)
def test_bad_input_keeps_the_form(procedure, as_technician, kind):
    address = page("experiment-add", kind)
    assert "appear here" in words(as_technician.post(address, {"live": "preview"}))
    for values in ("", "1", "many\nwords\nonly", "1\t1\n1\t1\n1\t1"):
        answer = submit(as_technician, address, **example(kind) | {"values": values, "note": "Kept"})
        assert form_errors(answer)
        assert (entries(answer)["values"], entries(answer)["note"]) == (values, "Kept")


def test_a_plan_is_shown_but_not_saved(procedure, as_technician):
    address = page("experiment-add", "robustness")
    assert "Youden" in preview(as_technician, address, factors="pH\nTime")
    assert "no finding" in form_errors(submit(as_technician, address, factors="pH\nTime"))["__all__"]


def test_a_table_in_another_unit_is_refused(procedure, as_technician):
    answer = submit(as_technician, page("experiment-add", "blanks"), values="0.1 g/l\n0.2 g/l\n0.4 g/l\n0.1 g/l")
    assert set(form_errors(answer)) == {"values"}


def test_the_query_fills_the_form(procedure, approver, method, instrument, as_technician):
    other = make_procedure(approver, method, instrument, "S-2", matrices=("Diesel", "Petrol"))
    address = f"{page('experiment-add', 'blanks')}?procedure={other.pk}&matrix=Petrol"
    assert set(form_errors(submit(as_technician, address, matrix="", **example("blanks")))) == {"matrix"}
    submit(as_technician, address, **example("blanks"))
    assert other.experiments.get().matrix == "Petrol"
    reshaped = as_technician.post(address, {"live": "form", "procedure": procedure.pk, "values": "1"})
    assert "matrix" not in entries(reshaped)
    assert entries(reshaped)["values"] == "1"


def test_the_service_refuses(procedure, technician, auditor, outsider):
    for field, value in (("kind", "base"), ("matrix", "Milk"), ("measurand", "Lead")):
        with refused(field):
            blanks(technician, procedure, **{field: value})
    with refused("measured_on"):
        blanks(technician, procedure, measured_on=procedure.lab.today() + timedelta(days=1))
    with refused("slop"):
        blanks(technician, procedure, inputs=BLANKS | {"slop": "1"})
    with refused("procedure"):
        blanks(outsider, procedure)
    with refused(kind=Forbidden):
        blanks(auditor, procedure)


def test_roles_and_other_labs(procedure, technician, as_auditor, as_outsider):
    experiment = blanks(technician, procedure)
    assert as_auditor.get(experiment.get_absolute_url()).status_code == 200
    for address in (page("experiment-add", "blanks"), url("experiment-void", experiment)):
        assert as_auditor.get(address).status_code == 403
    assert "/experiments/add/" not in as_auditor.get(url("experiment-list")).text
    for route, record in (("experiment-detail", experiment), ("procedure-calibrations", procedure)):
        assert as_outsider.get(url(route, record)).status_code == 404
    assert "S-20846" not in as_outsider.get(url("experiment-list")).text
    answer = submit(as_outsider, page("experiment-add", "blanks"), procedure=procedure.pk, **example("blanks"))
    assert set(form_errors(answer)) == {"procedure"}


def test_the_list_filters_exports_and_offers_every_kind(procedure, technician, as_technician):
    experiment, _other = blanks(technician, procedure, note="Acid lot 7"), calibration(technician, procedure, 2)
    listed = as_technician.get(url("experiment-list"), {"kind": "blanks", "procedure": procedure.pk})
    assert [row.record for row in listed.context["table"].rows] == [experiment]
    assert b"Acid lot 7" in as_technician.get(url("experiment-list"), {"export": "csv"}).getvalue()
    calculators = as_technician.get(url("statistics")).text
    for kind in Experiment.Kind.values:
        assert f"{page('experiment-add', kind)}?procedure={procedure.pk}" in listed.text
        assert page("calculate", kind) in calculators


def test_it_takes_an_attachment_and_is_voided(procedure, technician, as_technician):
    experiment = blanks(technician, procedure)
    as_technician.post(experiment.attach_url(), {"file": SimpleUploadedFile("printout.txt", b"0.2")})
    submit(as_technician, url("experiment-void", experiment), reason="Wrong acid")
    shown = words(as_technician.get(experiment.get_absolute_url()))
    assert "Wrong acid" in shown
    assert "printout.txt" in shown
    assert AuditEntry.objects.filter(kind="methods.experiment", action=AuditEntry.Action.VOIDED).exists()


def test_calibrations_over_time(procedure, technician, as_technician):
    address = url("procedure-calibrations", procedure)
    assert "no calibration yet" in words(as_technician.get(address))
    first, mistaken, _last = (calibration(technician, procedure, slope) for slope in (20, 77, 21))
    void(actor=technician, record=mistaken, reason="Wrong standards")
    for each in (address, first.get_absolute_url()):
        shown = as_technician.get(each)
        assert shown.text.count("of successive calibrations") == 2
        # s_y = √(0.1 / 3)
        assert "21.00 0.1826" in words(shown)
        assert "77.00" not in words(shown)
        assert "different ways" not in words(shown)
    calibration(technician, procedure, 20, weights=["5", "4", "3", "2", "1"])
    assert "different ways" in words(as_technician.get(address))
