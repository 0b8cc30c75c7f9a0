"""A lab with its people and the sulfur method, built through the services a year ago.

For a test that asks for `ready_procedure`, it is there from the start, whatever the order of the fixtures.
Clients ask for English. `outsider` is admin and approver of another lab.
"""

import time
from datetime import timedelta
from decimal import Decimal
from types import SimpleNamespace

import pytest
from django.test import Client
from django.utils import translation

from common import clock
from common.hashing import digest
from interlab.services.proficiency import record_proficiency_test
from labs.actors import person_actor, system_actor
from labs.models import Instrument, Lab, Membership, Person, Role
from labs.services.instruments import add_instrument
from labs.services.people import add_member, create_account
from labs.services.setup import found_lab
from labs.services.tokens import create_token
from methods.calc.precision import select_precision
from methods.models import Method
from methods.services.authorisations import grant_authorisation
from methods.services.methods import add_method
from methods.services.precision import add_precision
from methods.services.procedures import add_control_measure, add_procedure, add_scope
from methods.services.verifications import record_verification
from review.demo import create_demo
from tests.support.clients import ApiClient, signed_in
from tests.support.recorded import replay
from uncertainty.selectors.checklist import Checklist
from uncertainty.selectors.snapshot import take_snapshot
from uncertainty.services.estimates import estimate_from_reproducibility
from uncertainty.services.releases import sign_release
from uncertainty.services.statements import Measurement, issue_statement

PASSWORD = "sulfur in diesel"
SENTENCE = "Schwefelgehalt (DIN EN ISO 20846: 2012-01) = 8,8 mg/kg ± 1,5 mg/kg (k=2)"
MEASURED = {"procedure": "S-20846", "instrument": "UVF-1", "sample": "2026-0412", "value": "8,8"}


def days_ago(days):
    return clock.at(clock.now() - timedelta(days=days))


def make_lab(slug):
    with days_ago(400):
        founder = create_account(name=f"Founder of {slug}", username=f"{slug}-founder", password=PASSWORD)
        return found_lab(founder=founder, slug=slug, name=f"Lab {slug}")


def founder_of(lab):
    """Admin and approver."""
    return person_actor(Membership.objects.filter(lab=lab).earliest("id"))


def make_actor(lab, role, name):
    until = lab.today() + timedelta(days=30) if role == Role.AUDITOR else None
    with days_ago(400):
        person = create_account(name=name, username=f"{lab.slug}-{name.split()[0]}", password=PASSWORD)
        member = add_member(
            actor=system_actor(lab), username=person.username, role=role, valid_until=until, has_account=True
        )
    return person_actor(member)


def make_api(lab, scope="write"):
    return ApiClient(create_token(actor=system_actor(lab), name="LIMS", scope=scope)[1])


def make_method(actor, designation, *precision, name="Schwefelgehalt", unit="mg/kg", resolution="0.1"):
    """With one measurand. Each of `precision` holds the fields of a precision statement."""
    measurand = {"name": name, "unit": unit, "resolution": resolution and Decimal(resolution)}
    with days_ago(365):
        method = add_method(actor=actor, designation=designation, edition="2012-01", measurand=measurand)
        for fields in precision:
            add_precision(actor=actor, measurand=method.measurands.get(), **fields)
    return method


def make_procedure(actor, method, instrument, code, matrices=("Diesel",), span=("3", "60")):
    """With every measurand of the method in its scope."""
    low, high = map(Decimal, span)
    with days_ago(365):
        procedure = add_procedure(
            actor=actor,
            code=code,
            title="Schwefelgehalt",
            method=method,
            instruments=[instrument],
            instruction_number=f"AA-{code}",
            instruction_version="1",
            instruction_cites_method=True,
        )
        for measurand in method.measurands.all():
            for matrix in matrices:
                add_scope(actor=actor, procedure=procedure, measurand=measurand, matrix=matrix, low=low, high=high)
    return procedure


def authorise(actor, *procedures, **fields):
    """For these procedures, or else for every one."""
    given = {"valid_from": actor.lab.today() - timedelta(days=400), "competence": "Trained and assessed"} | fields
    member = Membership.objects.get(lab=actor.lab, person=actor.person)
    return grant_authorisation(
        actor=system_actor(actor.lab), member=member, procedures=procedures, every_procedure=not procedures, **given
    )


def release(actor, procedure):
    seen = digest(take_snapshot(Checklist(procedure)))
    return sign_release(actor=actor, procedure=procedure, password=PASSWORD, seen=seen)


def _give_evidence(actor, procedure, measurand):
    """In the middle of the first range of the scope."""
    span = procedure.scope_of(measurand.pk)[0]
    level, today = (span.low + span.high) / 2, actor.lab.today()
    known = {"actor": actor, "procedure": procedure, "measurand": measurand, "matrix": span.matrix}
    known["variables"] = {name: level for each in measurand.precision() for name in each.variables}
    limit = {} if select_precision(measurand.precision(), level, span.matrix).r else {"tolerance": Decimal(1)}
    for instrument in procedure.instruments.all():
        values = [level, level + Decimal("0.001")] * 5
        record_verification(kind="repeatability", instrument=instrument, values=values, **known, **limit)
    dated = {"round": f"Round {procedure.proficiencytests.count() + 1}", "measured_on": today, "reported_on": today}
    record_proficiency_test(provider="Provider", value=level, assigned=level, **dated, **known)


def make_releasable(procedure, **estimate):
    """Everything on the checklist. The founder is authorised."""
    actor = founder_of(procedure.lab)
    with days_ago(361):
        authorise(actor, procedure)
        add_control_measure(actor=actor, procedure=procedure, frequency="each day of measuring")
        for measurand in procedure.measurands():
            estimate_from_reproducibility(actor=actor, procedure=procedure, measurand=measurand, **estimate)
            _give_evidence(actor, procedure, measurand)
    return procedure


def make_ready(procedure, **estimate):
    """All that it takes until the procedure can issue statements. Every test that issues one comes through here."""
    make_releasable(procedure, **estimate)
    with days_ago(360):
        release(founder_of(procedure.lab), procedure)
    return procedure


def issue(actor, procedure, value="8,8", **more):
    given = {"instrument": procedure.instruments.first(), "sample": "2026-0412"} | more
    return issue_statement(actor=actor, measurement=Measurement(procedure=procedure, value=value, **given))


def _make_instrument(actor):
    with days_ago(365):
        return add_instrument(actor=actor, code="UVF-1", name="UV-Fluoreszenz-Analysator")


def _make_sulfur_method(actor):
    limits = {"reproducibility": "0,1120x + 1,12", "repeatability": "0,0553x + 0,55"}
    return make_method(actor, "DIN EN ISO 20846", limits | {"low": Decimal(3), "high": Decimal(60)})


def _make_ready_lab():
    approver = make_actor(make_lab("fuels"), Role.APPROVER, "Approver")
    make_ready(make_procedure(approver, _make_sulfur_method(approver), _make_instrument(approver), "S-20846"))


@pytest.fixture(autouse=True)
def _english():
    """A request leaves its language active in the thread."""
    with translation.override("en"):
        yield


@pytest.fixture
def _replayed(request, db):
    """Whether the lab has come whole, with its ready procedure, which is much quicker than step by step."""
    if "ready_procedure" not in request.fixturenames or Person.objects.exists() or Lab.objects.exists():
        return False
    replay(_make_ready_lab)
    return True


@pytest.fixture
def lab(_replayed):
    return Lab.objects.get() if _replayed else make_lab("fuels")


@pytest.fixture
def other_lab(db):
    return make_lab("other")


@pytest.fixture
def technician(lab):
    return make_actor(lab, Role.TECHNICIAN, "Technician")


@pytest.fixture
def approver(lab, _replayed):
    if _replayed:
        member = Membership.objects.get(lab=lab, person__name="Approver")
        member.lab = lab
        return person_actor(member)
    return make_actor(lab, Role.APPROVER, "Approver")


@pytest.fixture
def colleague(lab):
    """A second approver."""
    return make_actor(lab, Role.APPROVER, "Second approver")


@pytest.fixture
def admin(lab):
    return make_actor(lab, Role.ADMIN, "Admin")


@pytest.fixture
def auditor(lab):
    return make_actor(lab, Role.AUDITOR, "Auditor")


@pytest.fixture
def outsider(other_lab):
    return founder_of(other_lab)


@pytest.fixture
def anonymous(db):
    return Client(headers={"Accept-Language": "en"})


@pytest.fixture
def as_technician(technician):
    return signed_in(technician)


@pytest.fixture
def as_approver(approver):
    return signed_in(approver)


@pytest.fixture
def as_colleague(colleague):
    return signed_in(colleague)


@pytest.fixture
def as_admin(admin):
    return signed_in(admin)


@pytest.fixture
def as_auditor(auditor):
    return signed_in(auditor)


@pytest.fixture
def as_outsider(outsider):
    return signed_in(outsider)


@pytest.fixture
def api(lab):
    return make_api(lab)


@pytest.fixture
def calculating(db):
    """A client with a read token of a lab that has no people."""
    return make_api(Lab.objects.create(name="Calculating lab", slug="calculating"), "read")


@pytest.fixture
def instrument(approver, _replayed):
    return Instrument.objects.get(lab=approver.lab) if _replayed else _make_instrument(approver)


@pytest.fixture
def method(approver, _replayed):
    return Method.objects.get(lab=approver.lab) if _replayed else _make_sulfur_method(approver)


@pytest.fixture
def measurand(method):
    return method.measurands.get()


@pytest.fixture
def precision(measurand):
    return measurand.precision_statements.get()


@pytest.fixture
def procedure(approver, method, instrument, _replayed):
    if not _replayed:
        return make_procedure(approver, method, instrument, "S-20846")
    procedure = method.procedures.get()
    procedure.lab = approver.lab
    return procedure


@pytest.fixture
def signer(approver):
    """The approver, authorised for every procedure."""
    authorise(approver)
    return approver


@pytest.fixture
def releasable(procedure):
    return make_releasable(procedure)


@pytest.fixture
def ready_procedure(procedure, _replayed):
    return procedure if _replayed else make_ready(procedure)


@pytest.fixture
def statement(technician, ready_procedure):
    return issue(technician, ready_procedure)


@pytest.fixture
def demo(db, settings):
    settings.DEMO = True
    replay(create_demo)


@pytest.fixture
def one_window(monkeypatch):
    """The rate limits' clock stands 15 s after a full hour."""
    stopped = SimpleNamespace(now=3600 * 500_000 + 15, monotonic=time.monotonic, time=lambda: stopped.now)
    monkeypatch.setattr("common.rates.time", stopped)
    return stopped


@pytest.fixture
def blank_charts(monkeypatch):
    """Charts are composed, but come out as an empty picture: rendering takes most of their time."""
    empty = b'<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>'
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda _figure, file, **_: file.write(empty))


@pytest.fixture
def unrendered(monkeypatch):
    """Spares the time of a PDF where it is not what is tested."""
    monkeypatch.setattr("reports.services.issuing.issued_pdf", lambda report: b"%PDF " + report.hash.encode())
