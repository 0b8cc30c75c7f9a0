from datetime import timedelta
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import translation

from common import clock
from common.clock import start_of
from common.tables import Options, Source
from labs.models import Import
from methods.services.control.importing import ControlValueImporter
from tests.support.clients import form_errors, preview, signed_in, submit, url
from tests.support.control import make_chart
from tests.support.evidence import ago, standing

PAGE = "/control-charts/values/import/"
OLDER, NEWER = (f"{ago(days):%d.%m.%Y}" for days in (3, 2))
TABLE = f"Regelkarte;Datum;Wert\nQC;{NEWER};12,6\nqc;{OLDER};12,5\n"


def upload(content, name="values.csv"):
    return SimpleUploadedFile(name, content if isinstance(content, bytes) else content.encode())


def test_a_paste_is_previewed_then_judged_in_the_order_measured(chart, as_technician):
    assert "12.6" in preview(as_technician, PAGE, values=TABLE)
    assert not chart.values.exists()
    assert submit(as_technician, PAGE, values=TABLE).url == chart.get_absolute_url()
    assert [(str(each.value), each.out_of_control) for each in chart.values.all()] == [("12.6", True), ("12.5", False)]
    assert standing(chart.procedure) == "suspended out_of_control"


def test_the_same_file_twice_is_noticed_and_stores_no_value_twice(chart, as_technician, as_colleague):
    submit(as_technician, PAGE, file=upload(TABLE))
    assert Import.objects.get().attachments().get().name == "values.csv"
    assert "Technician already imported this" in form_errors(submit(as_colleague, PAGE, file=upload(TABLE)))["again"]
    assert submit(as_colleague, PAGE, file=upload(TABLE), again="on").status_code == 302
    assert chart.values.count() == 2


def test_all_faulty_rows_are_listed_and_nothing_is_stored(chart, as_technician):
    rows = [f"{OLDER};9,9;mg/kg", f"{OLDER};9,9;g/kg", f"{ago(-3):%d.%m.%Y};9,9;", f"{NEWER};88;"]
    answer = submit(as_technician, PAGE, chart=chart.pk, values="\n".join(["Datum;Wert;Einheit", *rows]))
    told = form_errors(answer)["__all__"]
    assert [f"Row {row}" in told for row in (2, 3, 4, 5)] == [False, True, True, True]
    assert not (chart.values.exists())
    assert not (Import.objects.exists())


@pytest.mark.parametrize(
    "header", ["Wert 1 (g/kg);Wert 2 (mg/kg)", "Wert 1 (mg/kg);Wert 2 (g/kg)", "Wert 1;Wert 2 (g/kg)"]
)
def test_another_unit_in_a_header_is_refused(approver, procedure, as_technician, header):
    pairs = make_chart(approver, procedure, kind="ranges")
    assert "g/kg" in str(form_errors(submit(as_technician, PAGE, chart=pairs.pk, values=f"{header}\n9,9;9,8")))


def test_another_lab_cannot_name_the_chart(chart, as_outsider):
    assert "no such code" in form_errors(submit(as_outsider, PAGE, values=TABLE))["__all__"]


@pytest.mark.parametrize("language", ["de", "en"])
def test_each_column_is_known_by_its_label(technician, language):
    with translation.override(language):
        header = ";".join(map(str, ControlValueImporter.columns.values()))
    source = Source(f"{header}\nQC;{OLDER};9,9;9,8;mg/kg;Anna;Note;P;UVF-1")
    table = ControlValueImporter(technician).read(source, Options())
    # The verdict only decides which rows are read.
    stored = [field.name for field in ControlValueImporter.columns if field.kind != "state"]
    assert table.columns == {name: index for index, name in enumerate(stored)}


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@pytest.mark.parametrize("language", ["de", "en"])
def test_the_template_reads_back(approver, procedure, lab, kind, language):
    chart = make_chart(approver, procedure)
    moment = start_of(ControlValueImporter.example["measured_at"], lab.zone)
    with clock.at(max(clock.now(), moment + timedelta(days=1))):
        client = signed_in(approver, language)
        template = client.get(url("controlvalue-import"), {"template": kind}).getvalue()
        assert submit(client, PAGE, file=upload(template, f"template.{kind}")).status_code == 302
    assert [(each.value, each.measured_at) for each in chart.values.all()] == [(Decimal("9.9"), moment)]
