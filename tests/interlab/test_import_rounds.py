from decimal import Decimal

from interlab.models import ProficiencyTest
from labs.models import AuditEntry
from tests.support.clients import preview, url
from tests.support.imports import faulty, post_file

HEAD = "Anbieter;Runde;Prüfverfahren;Gemessen am;Bericht;Ergebnis;Sollwert;"
ROW = "PT;A;S-20846;02.03.2020;15.04.2020;8,8;9,0;"


def test_a_file_is_judged_row_by_row(api, procedure):
    table = f"{HEAD}Sigma Pt\n{ROW}0,2\n{ROW.replace('8,8', '19')}2"
    assert [(row["figures"]["z"], row["passed"]) for row in post_file(api, "proficiency-tests", table).json()] == [
        (-1, True),
        (5, False),
    ]


def test_other_symbols_are_not_taken_for_u_and_z(api, procedure):
    post_file(api, "proficiency-tests", f"{HEAD}U;z';z\n{ROW}1,5;0,1;-0,3")
    assert ProficiencyTest.objects.values_list("u", "printed_z").get() == (None, Decimal("-0.3"))


def test_a_repeated_row_and_another_unit_are_refused(api, procedure):
    table = f"{HEAD}u [%]\n{ROW}\n{ROW}\n{ROW.replace(';A;', ';B;')}5"
    assert faulty(post_file(api, "proficiency-tests", table)) == [(3, "value"), (4, "unit")]
    assert not ProficiencyTest.objects.exists()


def test_the_preview_warns_of_a_failure_and_leaves_no_trace(as_technician, procedure):
    entries = AuditEntry.objects.count()
    shown = preview(as_technician, url("proficiencytest-import"), values=f"{HEAD}\n{ROW.replace('8,8', '19')}")
    assert "S-20846 failed" in shown
    assert (ProficiencyTest.objects.count(), AuditEntry.objects.count()) == (0, entries)
