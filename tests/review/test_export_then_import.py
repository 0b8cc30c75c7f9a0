"""What Messwerk exports, it imports."""

import io
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest
from django.utils import timezone, translation
from hypothesis import example, given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook

from common import clock
from common.dates import Moment
from common.export import to_csv, to_xlsx, variables_cell
from common.numbers import Reading
from common.tables import Options, Source, read_table
from interlab.models import ProficiencyTest
from interlab.services.proficiency import record_proficiency_test
from interlab.services.proficiency_import import ProficiencyImporter
from methods.models import Method, PrecisionStatement
from methods.services.catalogue import CatalogueImporter
from methods.services.control.charts import add_chart
from methods.services.control.importing import ControlValueImporter
from methods.services.control.values import Entry, exclude_value, record_value
from methods.services.methods import add_edition, add_method
from methods.services.precision import FIGURES
from tests.support.clients import signed_in, url
from tests.support.fixtures import issue, make_method
from tests.support.imports import upload
from uncertainty.models import Statement
from uncertainty.services.importing import StatementImporter

BERLIN = ZoneInfo("Europe/Berlin")
FORMS = [(language, kind) for language in ("de", "en") for kind in ("csv", "xlsx")]
WRITERS = {"csv": to_csv, "xlsx": to_xlsx}

numbers = st.builds(
    lambda digits, places: Decimal(digits).scaleb(-places), st.integers(-99999, 99999), st.integers(0, 5)
)
awkward = st.sampled_from(
    ["007", "=1+1", "'=1", "-5", "+A", "@x", "#N/A", "1,234", "7.0", '="007"', "a;b\nc", "Mittelwert"]
)
texts = awkward | st.text("aä01,.;|\"'=+-# ", min_size=1, max_size=8).filter(lambda text: text == text.strip())
moments = st.integers(1_600_000_000, 1_900_000_000).map(lambda seconds: datetime.fromtimestamp(seconds, UTC))
results = st.tuples(
    texts,
    st.builds(Reading, numbers, st.sampled_from(["", "<", ">", "≤"])),
    st.sampled_from(["mg/kg", "%", "°C", "0,1 mm", "mm²/s", "% (m/m)"]),
    moments,
    numbers,
)
CLOCKS_GO_BACK = datetime(2025, 10, 26, 0, 30, 5, tzinfo=UTC)


@pytest.mark.parametrize(("language", "kind"), FORMS)
@settings(max_examples=40)
@given(rows=st.lists(results, min_size=1, max_size=4))
@example(rows=[("007", Reading(Decimal("1.234"), "<"), "mg/kg", CLOCKS_GO_BACK, Decimal("2.500"))])
@example(rows=[("=1+1", Reading(Decimal("1.234")), "0,1 mm", CLOCKS_GO_BACK + timedelta(hours=1), Decimal(2))])
def test_export_then_import_is_the_identity(language, kind, rows):
    head = ["No.", "sample", "value", "unit", "measured_at", "variables", "procedure", "instrument"]
    with translation.override(language), timezone.override(BERLIN):
        content = WRITERS[kind]([head, *([1, *row[:4], variables_cell({"S": row[4]}), "P", "I"] for row in rows)])
    read = [row.values for row in read_table(Source(content), list(StatementImporter.columns), zone=BERLIN).rows]
    assert [
        (row["sample"], row["value"], row["unit"], row["measured_at"].at.astimezone(UTC), row["variables"]["S"])
        for row in read
    ] == rows


@pytest.mark.parametrize("language", ["de", "en"])
@pytest.mark.parametrize("importer", [StatementImporter, ProficiencyImporter, CatalogueImporter, ControlValueImporter])
def test_each_column_is_found_by_its_label_and_its_name(importer, language):
    fields = list(importer.columns)
    cells = {"text": "a", "code": "a", "state": "a", "variables": "S = 1", "moment": "1.2.2020", "date": "1.2.2020"}
    row = [
        next(iter(one.choices.values())).split(",")[0] if one.choices else cells.get(one.kind, "1") for one in fields
    ]
    for head in (list(importer.columns.values()), [one.name for one in fields]):
        with translation.override(language):
            table = read_table(Source(to_csv([head, row])), fields, zone=BERLIN)
        assert table.columns == {one.name: at for at, one in enumerate(fields) if one.kind != "state"}


def exports(actor, name):
    return [signed_in(actor, language).get(url(f"{name}-list"), {"export": kind}).content for language, kind in FORMS]


def test_statements(technician, as_technician, ready_procedure):
    wrong = issue(technician, ready_procedure, "9")
    at = Moment(clock.now().replace(microsecond=0) - timedelta(days=2), False)
    issue(
        technician,
        ready_procedure,
        "8,125",
        sample="007",
        supersedes=wrong.pk,
        reason="Typo",
        measured_at=at,
        replicates=2,
        language="en",
    )
    issue(technician, ready_procedure, "<1,250", sample="=1+1", measured_at=at, operator="Ida")
    stored = Statement.objects.values_list("sample", "value", "censor", "measured_at", "operator", "replicates", "line")
    before = list(stored[:2])
    for content in exports(technician, "statement"):
        count = stored.count()
        assert upload(as_technician, "statement", content).status_code == 302
        assert (stored.count() - count, list(stored[:2])) == (2, before[::-1])


def test_control_values(approver, procedure, instrument):
    chart = add_chart(actor=approver, procedure=procedure, instrument=instrument, material="QC")
    at = Moment(clock.now().replace(microsecond=0) - timedelta(days=2), False)
    record_value(actor=approver, entry=Entry(chart=chart, value="9,125", measured_at=at, operator="Ida", note="=1+1"))
    exclude_value(actor=approver, value=record_value(actor=approver, entry=Entry(chart=chart, value=99)), reason="Typo")
    same = {"chart": chart.code, "value": Decimal("9.125"), "unit": "mg/kg", "measured_at": at, "operator": "Ida"}
    for content in exports(approver, "controlvalue"):
        table = ControlValueImporter(approver).read(Source(content), Options())
        assert [row.values for row in table.rows] == [same | {"note": "=1+1", "rerun": False}]
        assert upload(signed_in(approver), "controlvalue", content).status_code == 302
    assert chart.values.count() == 2


def test_proficiency_tests(technician, as_technician, procedure):
    known = {
        "actor": technician,
        "procedure": procedure,
        "provider": "PT",
        "value": Decimal("8.125"),
        "assigned": Decimal(9),
    }
    known |= {"measured_on": date(2020, 3, 2), "reported_on": date(2020, 4, 3)}
    record_proficiency_test(
        round="007", sigma_pt=Decimal("1.250"), u=Decimal("0.5"), u_assigned=Decimal("0.1"), **known
    )
    record_proficiency_test(round="=1+1", kind="comparison", note="By post", **known)
    record_proficiency_test(round="C", printed_z=Decimal("-1.1"), **known)
    names = ("round", "kind", "measured_on", "reported_on", "value", "sigma_pt", "printed_z", "u", "u_assigned", "note")
    valid = ProficiencyTest.objects.filter(voided_at=None).order_by("round").values_list(*names)
    before = list(valid)
    for content in exports(technician, "proficiencytest"):
        valid.update(voided_at=clock.now())
        assert upload(as_technician, "proficiencytest", content).status_code == 302
        assert list(valid.all()) == before


@pytest.mark.parametrize(("language", "kind"), FORMS)
def test_the_catalogue(approver, as_approver, as_outsider, method, other_lab, language, kind):
    table = {"reproducibility": "1; 0,5\n10; 2,5", "matrix": "B7", "source": "ring-trial", "clause": "12.3"}
    make_method(
        approver,
        "007",
        table,
        {"reproducibility": "1.234", "repeatability": "0,5", "low": Decimal("1.125"), "owns_low": True},
        unit="0,1 mm",
    )
    add_edition(actor=approver, method=method, edition="2019-12")
    add_method(actor=approver, designation="=1+1", edition="1", kind="in-house")
    content = signed_in(approver, language).get(url("method-list"), {"export": kind}).content

    @translation.override("en")
    def catalogue(lab):
        named = ("designation", "edition", "kind", "previous__edition", "measurands__unit", "measurands__resolution")
        plain = [name for name in FIGURES if name not in ("reproducibility", "repeatability")]
        statements = PrecisionStatement.objects.filter(lab=lab).order_by("matrix", "low")
        return (
            list(Method.objects.filter(lab=lab).order_by("id").values_list(*named)),
            [(each.R_shown, each.r_shown, *(getattr(each, name) for name in plain)) for each in statements],
        )

    before = catalogue(approver.lab)
    for client in (as_outsider, as_approver):
        assert upload(client, "method", content).status_code == 302
    assert catalogue(other_lab) == catalogue(approver.lab) == before


def test_figures_and_sheets_look_right():
    with translation.override("de"):
        assert to_csv([[2.0, 100.0, Decimal("8.80")]]).decode("utf-8-sig") == "2;100;8,80\r\n"
        sheet = load_workbook(io.BytesIO(to_xlsx([["Tag", "x" * 30], [date(2020, 3, 2), Decimal("8.80")]]))).active
    assert (sheet["A1"].font.bold, sheet["A2"].number_format, sheet["B2"].number_format) == (True, "DD.MM.YYYY", "0.00")
    assert sheet.column_dimensions["B"].width > 30
