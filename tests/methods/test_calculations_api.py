import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

TRUENESS = {"values": [9, 11], "reference": 10, "u_reference": 0}


@pytest.fixture
def calc(calculating):
    def post(name, body, *, multipart=False, status=200):
        kind = {} if multipart else {"content_type": "application/json"}
        response = calculating.post(f"/api/v1/calc/{name}/", body, **kind)
        assert response.status_code == status, response.content
        return response.json()

    return post


def upload(text):
    return SimpleUploadedFile("results.csv", text.encode())


@pytest.mark.parametrize("name", ["repeatability", "acceptability", "trueness", "proficiency"])
def test_a_token_is_needed(client, db, name):
    assert client.post(f"/api/v1/calc/{name}/", {}, content_type="application/json").status_code == 401


def test_repeatability_leaves_out_what_is_no_measured_value(calc):
    values = ["9,0 mg/kg", "<3", 10, "n.b.", None, 11.0]
    answer = calc("repeatability", {"values": values, "r": "0,1x + S", "variables": {"S": 1}, "unit": "mg/kg"})
    assert [answer[name] for name in ("n", "mean", "s", "r", "enough")] == [3, 10, 1, 2, False]
    assert answer["passes"] == {"chi2": True, "strict": False, "range": True}
    left_out = [(warning["code"], warning["message"][-2]) for warning in answer["warnings"][:2]]
    assert left_out == [("no_number", "2"), ("censored", "1")]


def test_duplicates_lose_a_whole_pair_to_a_censored_result(calc):
    answer = calc("repeatability", {"duplicates": [[10, 12], ["<3", 4], [22, 20]], "r": 2})
    assert (answer["n"], answer["dof"], answer["s"]) == (2, 2, pytest.approx(2**0.5))
    assert [warning["code"] for warning in answer["warnings"]] == ["censored", "rows_incomplete", "too_few"]


def test_acceptability_on_the_limit(calc):
    answer = calc("acceptability", {"values": [10.1, 10.4], "r": 0.3})
    assert [answer[name] for name in ("range", "critical_range", "rule", "result")] == [0.3, 0.3, "mean", 10.25]


def test_trueness_against_a_tolerance(calc):
    answer = calc("trueness", TRUENESS | {"reference": "9,5", "tolerance": 0.5})
    assert [answer[name] for name in ("bias", "u_bias", "compatible", "passed")] == [0.5, 1, None, True]


def test_proficiency_with_a_printed_z(calc):
    answer = calc("proficiency", {"value": "10,4 g", "assigned": 10, "sigma_pt": 0.2, "z": "1,2", "unit": "g"})
    assert (answer["z"], answer["within"], answer["passed"]) == (1.2, None, True)
    assert answer["warnings"][0]["code"] == "z_disagrees"


@pytest.mark.parametrize(
    ("name", "body", "field"),
    [
        ("repeatability", {"r": 1}, "values"),
        ("repeatability", {"values": "1 2", "r": 1}, "values"),
        ("repeatability", {"values": [1, "<3"], "r": 1}, "values"),
        ("repeatability", {"values": [1, "nan"], "r": 1}, "values[1]"),
        ("repeatability", {"values": [1, True], "r": 1}, "values[1]"),
        ("repeatability", {"values": [1, "2 kg"], "r": 1, "unit": "g"}, "values[1]"),
        ("repeatability", {"values": [1, 2], "duplicates": [[1, 2]], "r": 1}, "duplicates"),
        ("repeatability", {"duplicates": [[1, 2], [3]], "r": 1}, "duplicates[1]"),
        ("repeatability", {"duplicates": [[1, 2], [3, "x"]], "r": 1}, "duplicates[1][1]"),
        ("repeatability", {"duplicates": True, "r": 1}, "file"),
        ("repeatability", {"values": [1, 2], "r": 1, "sheet": "A"}, "sheet"),
        ("repeatability", {"values": [1, 2], "r": 1, "variables": {"S": 1}}, "variables"),
        ("acceptability", {"duplicates": [[1, 2], [3, 4]], "r": 1}, "duplicates"),
        ("trueness", TRUENESS | {"r": 1}, "R"),
        ("trueness", TRUENESS | {"r": 1, "R": 2, "tolerance": 1}, "tolerance"),
        ("proficiency", {"value": "<3", "assigned": 1, "R": 1}, "value"),
        ("proficiency", {"value": 1, "assigned": 1}, "sigma_pt"),
    ],
)
def test_bad_input_names_its_field(calc, name, body, field):
    assert calc(name, body, status=400)["errors"][0]["field"] == field


def test_a_mean_beyond_a_table_is_out_of_range(calc):
    assert calc("acceptability", {"values": [1, 2], "r": [[5, 1], [6, 2]]}, status=422)["errors"][0]["field"] == "r"


def test_too_many_values(calc):
    assert calc("repeatability", {"values": [1] * 200_001, "r": 1}, status=413)["code"] == "too_large"


@pytest.mark.parametrize("r", ["[[0, 1], [20, 3]]", "[x + 10]/10", "2"])
def test_a_file_stands_for_values(calc, r):
    body = {"file": upload("Probe;Messwert\nA;9,0\nB;<3\nC;10,0\nD;11,0\n"), "r": r, "variables": "{}", "sheet": ""}
    answer = calc("repeatability", body, multipart=True)
    assert [answer[name] for name in ("n", "mean", "s", "r")] == [3, 10, 1, 2]
    assert "censored" in [warning["code"] for warning in answer["warnings"]]


def test_a_file_of_duplicates(calc):
    body = {"file": upload("10,0;12,0\n22,0;20,0\n"), "duplicates": "true", "r": "2"}
    assert calc("repeatability", body, multipart=True)["s"] == pytest.approx(2**0.5)


@pytest.mark.parametrize(("mark", "result"), [(".", 1.235), (",", 1235)])
def test_the_decimal_mark_of_a_file_can_be_named(calc, mark, result):
    body = {"file": upload("value\n1.234\n1.236\n"), "decimal_mark": mark, "r": "5"}
    assert calc("acceptability", body, multipart=True)["result"] == result


@pytest.mark.parametrize("values", ['[9, "11,0"]', ["9", "11,0"]])
def test_multipart_takes_a_list_as_JSON_or_repeated(calc, values):
    assert calc("trueness", TRUENESS | {"values": values, "s_V": ""}, multipart=True)["mean"] == 10


@pytest.mark.parametrize(
    ("body", "field"),
    [({"values": "[1, 2]"}, "file"), ({"r": ["1", "2"]}, "r"), ({"variables": "{"}, "variables"), ({"rr": ""}, "rr")],
)
def test_bad_multipart_input_names_its_field(calc, body, field):
    answer = calc("repeatability", {"file": upload("1\n2\n"), "r": "1"} | body, multipart=True, status=400)
    assert answer["errors"][0]["field"] == field


@pytest.mark.parametrize("excess", [1, 2**21])
def test_an_upload_over_20_MB(calc, excess):
    body = {"file": upload("1" * (20 * 2**20 + excess)), "r": "1"}
    assert calc("repeatability", body, multipart=True, status=413)["code"] == "too_large"
