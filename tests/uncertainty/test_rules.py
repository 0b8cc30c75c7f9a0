"""The released rules and their table. Python's own floats evaluate the formulas, as a foreign program would."""

import io
import math
from decimal import Decimal as Dec

import pytest
from openpyxl import load_workbook

from methods.calc.precision import Precision, parse_limit
from tests.support.clients import all_pdf_words, problem, url, words
from tests.support.evidence import event
from tests.support.fixtures import (
    MEASURED,
    PASSWORD,
    founder_of,
    make_method,
    make_procedure,
    make_ready,
    release,
)
from uncertainty.calc.approaches import APPROACHES
from uncertainty.calc.budget import Budget, Input, budget_rule, simulate
from uncertainty.calc.evaluation import Result
from uncertainty.calc.expansion import Component
from uncertainty.calc.levels import round_levels
from uncertainty.calc.own_data import builders
from uncertainty.calc.own_data.inputs import Frame, Reference, RoundResult, Spread
from uncertainty.calc.reproducibility import Reproducibility
from uncertainty.calc.validity import Validity
from uncertainty.services.estimates import add_estimate, choose_estimate
from uncertainty.services.releases import withdraw_release

FUNCTIONS = {name: getattr(math, name) for name in ("pow", "sqrt", "exp", "log10", "sin", "cos", "tan")}
FUNCTIONS |= {"ln": math.log, "abs": abs, "__builtins__": {}}
VALIDITY = Validity(("Diesel",), Dec(-60), Dec(60))
EXTRA = (Component("Sampling", Dec(2), relative=True), Component("Drift", Dec("0.1")))
FRAME = Frame("mg/kg", Dec(2), Validity(("Diesel",), Dec(3), Dec(60)), EXTRA)
SPREADS = [Spread(Dec("0.3"), Dec(10), 30)]
REFERENCES = [
    Reference(tuple(Dec(level) * Dec("0.93") + Dec(step) / 10 for step in range(6)), Dec(level), Dec("0.1"))
    for level in (5, 20, 50)
]
ROUNDS = [RoundResult(Dec("10.4"), Dec(10), Dec("0.1"))] * 6
SKEWED = Budget("10 * exp(a)", (Input(name="a", kind="u", value=Dec(0), amount=Dec("0.3")),))


def budget(mode, interval="linear"):
    run = None if interval == "linear" else simulate(SKEWED, trials=200_000, seed=1)
    return budget_rule(SKEWED, mode=mode, unit="mg/kg", validity=VALIDITY, interval=interval, simulation=run)


def referenced(correction, count, scale="absolute"):
    return builders.from_references(FRAME, SPREADS, REFERENCES[-count:], scale=scale, correction=correction)


RULES = {
    "nordtest": lambda: builders.from_rounds(FRAME, SPREADS, ROUNDS, scale="relative"),
    "references line": lambda: referenced("line", 3),
    "references offset": lambda: referenced("offset", 1),
    "references uncorrected": lambda: referenced("none", 3),
    "recovery": lambda: builders.from_recovery(FRAME, SPREADS, REFERENCES[1], scale="relative", corrected=True),
    "horwitz": lambda: builders.from_horwitz(FRAME, justification="No data yet"),
    "literature": lambda: builders.from_literature(FRAME, absolute=Dec("0.2"), relative=Dec(3), justification="Book"),
    "budget absolute": lambda: budget("absolute"),
    "budget relative": lambda: budget("relative"),
    "budget simulated": lambda: budget("relative", "symmetric"),
}


def computed(formula, **values):
    return eval(formula, FUNCTIONS, values)


def formulas_at(rule, x):
    (piece,) = (
        each
        for each in rule["pieces"]
        if Dec(each["low"]) < x < Dec(each["high"])
        or any(x == Dec(each[end]) and each[f"includes_{end}"] for end in ("low", "high"))
    )
    return piece["formulas"]


def rules_of(api, code="S-20846"):
    (found,) = api.read("rules/", procedure=code).json()["results"]
    return found


def put_in_force(procedure, approach, rule):
    actor, measurand = founder_of(procedure.lab), procedure.method.measurands.get()
    estimate = add_estimate(actor=actor, procedure=procedure, measurand=measurand, approach=approach, rule=rule)
    choose_estimate(actor=actor, estimate=estimate)
    release(actor, procedure)


def sheet_rows(response):
    head, *rows = load_workbook(io.BytesIO(response.content)).active.values
    return [dict(zip(head, row, strict=True)) for row in rows]


def assert_agrees_with_statements(api, code="S-20846"):
    (rule,) = rules_of(api, code)["rules"]
    assert len(rule["check_points"]) > 4
    for point in rule["check_points"]:
        given = MEASURED | {"procedure": code, "value": point["x"], "variables": rule["variables"]}
        issued, formulas = api.send("statements/", given).json(), formulas_at(rule, Dec(point["x"]))
        values = {"x": float(point["x"])} | {name: float(each) for name, each in rule["variables"].items()}
        assert point["text"] == issued["text"]
        for name, figure in {"u": issued["u"], "U": issued["U"], "value": issued["corrected"] or values["x"]}.items():
            assert (computed(formulas[name], **values), point[name]) == pytest.approx((figure, figure), rel=1e-12)
        if formulas["u_of_mean"]:
            mean = api.send("statements/", given | {"replicates": 3}).json()
            assert computed(formulas["u_of_mean"], replicates=3, **values) == pytest.approx(mean["u"], rel=1e-12)
    for row in sheet_rows(api.read("rules/xlsx/", procedure=code, language="en")):
        given = {"procedure": code, "value": row["Result"], "variables": rule["variables"], "language": "en"}
        issued = api.send("statements/", MEASURED | given).json()
        assert row["Statement"] == issued["text"]
        U, percent = issued["text"].split(" mg/kg")[1], issued["text_relative"].split(" = ")[1].split(" %")[0]
        for cell, text in ((row["U"], U.strip(" ±()")), (row["U (%)"], percent.strip("()"))):
            assert cell == (text if "/" in text else float(text))


def test_the_sulfur_rule(api, ready_procedure):
    found = rules_of(api)
    (rule,) = found["rules"]
    assert found["release"]["hash"] == ready_procedure.releases.get().hash
    assert [(each["instrument"], each["standing"]) for each in found["instruments"]] == [("UVF-1", "released")]
    assert [rule[name] for name in ("low", "high", "unit", "resolution", "k")] == ["3", "60", "mg/kg", "0.1", 2]
    assert [each["formulas"]["u"] for each in rule["pieces"]] == ["(0.112 * x + 1.12) / (1.96 * sqrt(2.0))"]
    assert_agrees_with_statements(api)


@pytest.mark.parametrize("name", RULES)
def test_each_approach_agrees_with_its_statements(api, ready_procedure, name):
    put_in_force(ready_procedure, name.split()[0], RULES[name]())
    assert_agrees_with_statements(api)


def test_no_approach_is_left_out():
    assert {name.split()[0] for name in RULES} | {"reproducibility"} == set(APPROACHES)


def test_ranges_tables_and_further_variables_agree_with_statements(api, approver, instrument):
    method = make_method(
        approver,
        "Invented",
        {"reproducibility": "3; 1\n7; 1,5\n12; 2", "repeatability": "0,5", "low": Dec(3), "high": Dec(12)},
        {"reproducibility": "0,3 X^(2/3) + lg(x) - 1/(2 + y)", "low": Dec(12), "high": Dec(60)},
    )
    make_ready(make_procedure(approver, method, instrument, "T"), extra=EXTRA)
    assert [(each["low"], each["high"]) for each in rules_of(api, "T")["rules"][0]["pieces"]] == [
        ("3", "7"),
        ("7", "12"),
        ("12", "60"),
    ]
    assert_agrees_with_statements(api, "T")


def test_a_shared_end_goes_to_the_range_that_owns_it():
    lower = Precision(R=parse_limit("1"), high=Dec(10))
    rule = Reproducibility((lower, Precision(R=parse_limit("2"), low=Dec(10), owns_low=True)), "g")
    ends = [(each.includes_low, each.includes_high) for each in rule.pieces("", Dec(0), Dec(20))]
    assert ends == [(True, False), (True, True)]


def test_a_negative_result_mirrors_a_lopsided_interval():
    rule = budget("relative", "symmetric")
    negative, _positive = rule.pieces("Diesel", Dec(-60), Dec(60))
    expected = rule.evaluate(Result(Dec(-5)))
    sides = [computed(each, x=-5) for each in (negative.formulas.minus, negative.formulas.plus)]
    assert sides == pytest.approx([float(expected.minus), float(expected.plus)])


def test_a_model_has_no_formula_and_one_example(api, as_technician, ready_procedure):
    put_in_force(ready_procedure, "budget", budget("model"))
    (rule,) = rules_of(api)["rules"]
    assert (rule["pieces"], rule["no_formula"][:10]) == ([], "No formula")
    assert [(float(each["x"]), each["U"]) for each in rule["check_points"]] == [(10, 6)]
    assert "This is an example, for a = 0" in words(as_technician.get(url("uncertainty-table")))


def test_a_withdrawn_release_has_no_rule_and_no_table(api, as_technician, signer, ready_procedure):
    withdraw_release(actor=signer, release=ready_procedure.releases.get(), password=PASSWORD, reason="Doubt")
    found = rules_of(api)
    assert (found["release"], found["rules"], found["instruments"][0]["standing"]) == (None, [], "not_released")
    assert problem(api.read("rules/pdf/"), 409, "not_released")
    page = as_technician.get(url("procedure-uncertainty-pdf", ready_procedure), follow=True)
    assert "no released uncertainty" in words(page)


def test_the_reason_for_a_suspension_stays_in_the_lab(api, technician, as_technician, ready_procedure):
    event(technician, ready_procedure)
    assert "Repair" in words(as_technician.get(url("uncertainty-table")))
    printed = all_pdf_words(api.read("rules/pdf/", language="en").content)
    assert "suspended" in printed
    assert "Repair" not in printed


def test_the_table_by_hand(api, as_technician, ready_procedure):
    """U = 2 · (0.112 x + 1.12) / 2.772"""
    rows = sheet_rows(as_technician.get(url("procedure-uncertainty-xlsx", ready_procedure)))
    assert [(each["Result"], each["U"], each["U (%)"]) for each in rows] == [
        *((3, 1.1, 35), (5, 1.2, 24), (10, 1.6, 16), (20, 2.4, 12), (50, 4.8, 9.7), (60, 5.7, 9.4))
    ]
    assert rows[0]["Standing"] == "UVF-1: released"
    german = all_pdf_words(api.read("rules/pdf/", language="de").content)
    for expected in ("60,0 mg/kg ± 5,7 mg/kg", "Freigabe 1", "DIN EN ISO 20846", "freigegeben", "ISO 21748"):
        assert expected in german


@pytest.mark.parametrize("query", [{"procedure": "nothing"}, {"language": "fr"}, {"procedur": "S-20846"}])
def test_a_bad_query_for_the_table_is_refused(api, query):
    assert list(problem(api.read("rules/xlsx/", **query))) == list(query)


@pytest.mark.parametrize(
    ("low", "high", "resolution", "levels"),
    [
        ("820", "845", "0.1", "820 825 830 835 840 845"),
        ("-47", "12", "1", "-47 -40 -30 -20 -10 0 10 12"),
        ("0", "3", "1", "0 1 2 3"),
        ("0.003", "0.25", "0.001", "0.003 0.005 0.01 0.02 0.05 0.1 0.2 0.25"),
    ],
)
def test_round_levels(low, high, resolution, levels):
    assert round_levels(Dec(low), Dec(high), Dec(resolution)) == [Dec(each) for each in levels.split()]


def test_the_table_of_many_procedures_is_paged(
    monkeypatch, as_technician, approver, method, instrument, ready_procedure
):
    make_ready(make_procedure(approver, method, instrument, "Z-LAST"))
    monkeypatch.setattr("uncertainty.views.tables.PAGE_SIZE", 1)
    pages = [as_technician.get(url("uncertainty-table"), {"page": page}).text for page in (1, 2)]
    assert [("S-20846" in page, "Z-LAST" in page) for page in pages] == [(True, False), (False, True)]
    assert pages[0].count("Page 1 of 2") == 2
