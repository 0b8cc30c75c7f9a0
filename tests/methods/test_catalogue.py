from datetime import date

from common.export import to_xlsx
from methods.models import Method, PrecisionStatement
from tests.support.clients import form_errors, preview, url
from tests.support.imports import upload

HEAD = "Norm;Ausgabe;Messgröße;Einheit;von;bis;r;R\n"
KNOWN = "din en iso 20846;2012-01;Schwefelgehalt;mg/kg;3;60;0.0553*x+0.55;0,1120x + 1,12\n"
HIGHER = "DIN EN ISO 20846;2012-01;Schwefelgehalt;;60;500;;0,0867x + 8,30\n"


def test_it_extends_what_is_there(as_approver, measurand):
    table = HEAD + KNOWN + HIGHER + "EN 1;2020;Viskosität;mPa s;;;2,5;1.200\n"
    assert "already there: 2." in preview(as_approver, url("method-import"), values=table, decimal_mark=",")
    assert PrecisionStatement.objects.count() == 1
    assert upload(as_approver, "method", table).status_code == 302
    assert [each.high for each in measurand.current_precision()] == [60, 500]
    new = PrecisionStatement.objects.get(measurand__method__designation="EN 1")
    assert (new.repeatability, new.reproducibility, new.measurand.unit) == ("2,5", "1200", "mPa s")


def test_conflicts_are_all_named_and_nothing_is_stored(as_approver, method):
    rows = [KNOWN.replace("1,12\n", "1,13\n"), KNOWN.replace("mg/kg", "%"), "EN 1;1;A;;;;5;4\n", "EN 2;1;A;;;;5;\n"]
    errors = form_errors(upload(as_approver, "method", HEAD + "".join(rows) + HIGHER))["__all__"]
    for told in ("Row 2, range from", "Row 3, Unit", "Row 4, repeatability r", "Row 5, reproducibility R"):
        assert told in errors
    assert (Method.objects.count(), PrecisionStatement.objects.count()) == (1, 1)


def test_what_a_spreadsheet_made_a_date_of_is_refused(as_approver):
    book = to_xlsx([["method", "edition", "measurand", "R"], ["EN 1", date(2012, 1, 1), "A", date(2026, 5, 1)]])
    errors = form_errors(upload(as_approver, "method", book))["__all__"]
    assert "Cell B2" in errors
    assert "Cell D2" in errors


def test_it_is_for_approvers(as_technician):
    assert as_technician.get(url("method-import")).status_code == 403
