"""The import page with a large table, and the questions that it asks back."""

import io
from decimal import Decimal

import pytest
from django.contrib import messages
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import include, path
from openpyxl import Workbook

from common.forms.fields import NumberField
from common.tables import Field, Source
from labs.models import Import, Job
from labs.services import import_head
from labs.services.attachments import stored_content
from labs.services.importing import Importer
from labs.views.importing import ImportForm, ImportPage
from tests.support.clients import form_errors, preview, submit, words

pytestmark = pytest.mark.urls(__name__)
stored = {}


class Weighings(Importer):
    kind = "weighings"
    columns = {Field("sample", required=True): "Sample", Field("value", "number", required=True): "Value"}

    def check(self, table):
        return []

    def store(self, table, origin):
        stored.update(self.choices, values=[row.values["value"] for row in table.rows])
        return origin


class WeighingForm(ImportForm):
    tare = NumberField(required=False)


class WeighingImport(ImportPage):
    importer = Weighings
    form_class = WeighingForm
    title = "Import weighings"

    def after(self, stored):
        messages.warning(self.request, f"Mind balance {self.kwargs['balance']}.")
        return stored


urlpatterns = [path("weighings/<balance>/", WeighingImport.as_view()), path("", include("config.urls"))]
PAGE = "/weighings/B2/"


def table(rows, **odd):
    return "Sample;Value\n" + "".join(f"Prüfung {row};{odd.get(f'at{row}', '8,8')}\n" for row in range(2, rows + 2))


def file(content):
    return SimpleUploadedFile("many.csv", content)


def test_a_small_table_is_stored_at_once(as_technician):
    assert submit(as_technician, PAGE, values=table(3000)).url == Import.objects.get().get_absolute_url()
    assert not Job.objects.exists()


@pytest.mark.parametrize(("rows", "encoding"), [(3001, "cp1252"), (20_000, "utf-16"), (5000, None)])
def test_a_large_table_is_stored_by_a_job(as_technician, rows, encoding):
    content = table(rows).encode(encoding or "utf-8")
    given = {"file": file(content)} if encoding else {"values": table(rows)}
    page = as_technician.get(submit(as_technician, PAGE, tare="0.50", **given).url)
    job, origin = Job.objects.get(), Import.objects.get()
    assert f"Rows imported: {rows}. Mind balance B2." in words(page)
    assert job.link == origin.get_absolute_url()
    assert stored == {"tare": Decimal("0.50"), "values": [Decimal("8.8")] * rows}
    assert stored_content(origin.attachments().get()) == content
    assert not default_storage.exists(job.folder)


def test_the_job_names_every_faulty_row_and_stores_nothing(as_technician):
    page = words(as_technician.get(submit(as_technician, PAGE, values=table(5000, at3="8,x", at4900="9,y")).url))
    assert "Cell B3 " in page
    assert "Cell B4900 " in page
    assert not Import.objects.exists()


@pytest.mark.parametrize("fault", [{"at4900": "9,y"}, {"at3": "8,x"}])
def test_the_preview_checks_only_the_head_and_says_so(as_technician, fault):
    shown = preview(as_technician, PAGE, file=file(table(5000, **fault).encode("utf-16")))
    assert "only its head was checked" in shown
    assert ("Cell B" in shown) == ("at3" in fault)


def test_the_head_does_not_end_inside_a_cell():
    head = import_head.head_of(Source("Sample;Value\n" + '"two\nlines";1\n' * 4000), rows=3000)
    assert head.source.content.endswith('lines";1\n')


def test_a_large_workbook_is_read_only_by_the_job(as_technician, monkeypatch):
    monkeypatch.setattr(import_head, "WORKBOOK_BYTES", 100)
    book, content = Workbook(), io.BytesIO()
    for row in (["Sample", "Value"], ["A", 1]):
        book.active.append(row)
    book.save(content)
    assert "too large for a preview" in preview(as_technician, PAGE, file=file(content.getvalue()))
    submit(as_technician, PAGE, file=file(content.getvalue()))
    assert Job.objects.get().state == "done"


@pytest.mark.parametrize("rows", [3, 5000])
def test_a_repeat_is_refused_with_its_checkbox_in_sight(as_technician, rows):
    submit(as_technician, PAGE, values=table(rows))
    refusal = submit(as_technician, PAGE, values=table(rows))
    assert "already imported" in form_errors(refusal)["again"]
    assert "again" in [field.name for line in refusal.context["form"].lines() for field in line]
    submit(as_technician, PAGE, values=table(rows), again="on")
    assert Import.objects.count() == 2


@pytest.mark.parametrize("rows", [3, 5000])
def test_a_doubtful_decimal_mark_is_asked_for_at_its_switch(as_technician, rows):
    content = ("Sample\tValue\n" + "A\t1.234\n" * rows).encode()
    refusal = submit(as_technician, PAGE, file=file(content))
    assert list(form_errors(refusal)) == ["decimal_mark"]
    assert refusal.context["form"].is_unfolded()
    submit(as_technician, PAGE, file=file(content), decimal_mark=",")
    assert stored["values"] == [1234] * rows


def test_a_missing_column_is_asked_for_before_a_job_starts(as_technician):
    refusal = submit(as_technician, PAGE, values=table(5000).replace("Sample", "Thing"))
    assert "column_sample" in form_errors(refusal)
