import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

CELLS = {"007": (10.0, 10.4), "B": ("10,5", 10.0), "C": (10.1, 10.5)}
RESULTS = [{"lab": lab, "level": level, "value": x} for level in "xy" for lab, xs in CELLS.items() for x in xs]


@pytest.fixture
def calc(calculating):
    def post(name="precision-study", *, status=200, **body):
        kind = {} if "file" in body else {"content_type": "application/json"}
        if "file" in body:
            body["file"] = SimpleUploadedFile("results.csv", body["file"].encode())
        response = calculating.post(f"/api/v1/calc/{name}/", body, **kind)
        assert response.status_code == status, response.content
        return response.json()

    return post


def fields(answer):
    return [error["field"] for error in answer["errors"]]


def test_a_study(calc):
    answer = calc(results=RESULTS)
    level = answer["levels"]["x"]
    assert (level["p"], level["mean"], level["s_L"], level["s_R"]) == (3, 10.25, 0, pytest.approx(0.3082207001))
    assert level["h"] == pytest.approx({"007": -1, "B": 0, "C": 1})
    assert (level["cochran"]["labs"], level["cochran"]["verdict"], level["double_grubbs_low"]) == (["B"], "ok", None)
    assert answer["warnings"][0]["message"].startswith("Level x: There are only 3 groups")


def test_a_lab_is_excluded_at_one_level_or_at_all(calc):
    for exclusion, counts in (({"lab": "B"}, [2, 2]), ({"lab": "B", "level": "y"}, [3, 2])):
        assert [level["p"] for level in calc(results=RESULTS, exclude=[exclusion])["levels"].values()] == counts


@pytest.mark.parametrize(
    ("exclude", "faulty"),
    [
        ([{"lab": 7}, {"lab": "B", "level": "z"}], ["exclude[0].lab", "exclude[1].level"]),
        ([{"lab": "B", "levle": "x"}], ["exclude[0].levle"]),
        ([{"lab": "B"}, {"lab": "C", "level": "x"}], ["exclude"]),
    ],
)
def test_a_wrong_exclusion_is_refused(calc, exclude, faulty):
    assert fields(calc(results=RESULTS, exclude=exclude, status=400)) == faulty


def test_all_faulty_results_are_named_at_once(calc):
    wrong = [5, {"lab": " ", "level": "x", "value": "8,8,8"}, {"lab": "A", "vaule": 1}, RESULTS[0] | {"lab": True}]
    paths = ["[0]", "[1].lab", "[1].value", "[2].vaule", "[2].level", "[2].value", "[3].lab"]
    assert fields(calc(results=wrong, status=400)) == [f"results{path}" for path in paths]


@pytest.mark.parametrize("body", [{}, {"results": []}, {"results": RESULTS[:2]}])
def test_too_few_results_are_refused(calc, body):
    assert fields(calc(**body, status=400)) == ["results"]


def test_numbers_as_codes_and_entries_without_a_number(calc):
    pairs = [(7, "1 g"), (7.0, 2), ("7", "<3"), (8, 4), (8, None), (9, "n.b.")]
    answer = calc(results=[{"lab": lab, "value": value} for lab, value in pairs], unit="g")
    assert (answer["levels"]["1"]["n"], answer["levels"]["1"]["k"]) == (3, {"7": None, "8": None})
    assert [warning["code"] for warning in answer["warnings"][:2]] == ["no_number", "censored"]


def test_a_wide_file_gives_what_the_list_gives(calc):
    rows = "".join(f"{lab};{level};{a};{b}\n" for level in "xy" for lab, (a, b) in CELLS.items()).replace(".", ",")
    answer = calc(file="Labor;Probe;Messwert 1;Messwert 2\n" + rows, exclude='[{"lab": "B"}]')
    assert answer["levels"] == calc(results=RESULTS, exclude=[{"lab": "B"}])["levels"]


@pytest.mark.parametrize(
    ("file", "unit", "faults"),
    [
        ("lab;level;1;2\nA;x;1;2\nB;;3;4\nC;x;5;6", "", [("level", 3)]),
        ("lab;value;unit\nA;1;g\nB;2;kg\nC;3;g", "", [("unit", 3)]),
        ("lab;value\nA;1 g\nB;2 kg", "", [("unit", 3)]),
        ("lab;value [g]\nA;1\nB;2", "kg", [("unit", 2), ("unit", 3)]),
    ],
)
def test_a_blank_level_or_another_unit_is_refused_by_row(calc, file, unit, faults):
    assert [(error["field"], error["row"]) for error in calc(file=file, unit=unit, status=400)["errors"]] == faults


def test_a_consensus_from_a_list_or_a_file(calc):
    values = ["5.0", "5.0", "5.0", "5.0", "5.1", "4.8", "5.6"]
    answer = calc("consensus", values=values)
    assert (answer["n"], answer["MADe"], answer["u_assigned"]) == (7, 0, pytest.approx(0.07270851277))
    assert calc("consensus", file="\n".join(["value", *values])) == answer
    assert fields(calc("consensus", values=[1], status=400)) == ["values"]
