import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

URL = "/api/v1/calc/control-chart/"
GIVEN = {"values": [10], "center": 10, "s": 0.2}


@pytest.fixture
def calc(calculating):
    def post(body, *, multipart=False, status=200):
        kind = {} if multipart else {"content_type": "application/json"}
        response = calculating.post(URL, body, **kind)
        assert response.status_code == status, response.content
        return response.json()

    return post


def test_a_token_is_needed(client, db):
    assert client.post(URL, GIVEN, content_type="application/json").status_code == 401


def test_on_and_over_the_limits(calc):
    answer = calc(GIVEN | {"values": [10.4, 10.4, 10.0, 10.6, 10.0, 10.0, 10.61, 9.5, 10.0, "9,55"]})
    assert (answer["warning"], answer["action"], answer["warnings"]) == ([9.6, 10.4], [9.4, 10.6], [])
    assert answer["ewma"][:3] == [10.16, 10.256, 10.1536]
    assert answer["cusum_high"] == [1.5, 3.0, 2.5, 5.0, 4.5, 4.0, 6.55, 3.55, 3.05, 0.3]
    assert answer["cusum_low"][6:] == [0, 2, 1.5, 3.25]
    quiet = {"5zone": [], "9side": [], "7trend": []}
    assert answer["signals"] == quiet | {"3s": [6], "2of3": [9], "mr": [7], "ewma": [3, 6], "cusum": [6]}


def test_new_values_do_not_move_the_limits_of_a_baseline(calc):
    answer = calc({"values": [20, "21 g"], "baseline": ["-1 g", 0, "<3", 1], "unit": "g"})
    assert (answer["center"], answer["s"], answer["signals"]["3s"]) == (0, 1, [0, 1])
    assert [warning["code"] for warning in answer["warnings"]] == ["censored", "too_few"]
    assert answer["warnings"][0]["message"].startswith("Baseline: ")


def test_a_file_stands_for_values(calc):
    file = SimpleUploadedFile("values.csv", b"Probe;Messwert\nA;0,0\nB;3,1\n")
    assert calc({"file": file, "center": "0", "s": "1"}, multipart=True)["signals"]["3s"] == [1]


def test_the_widest_magnitudes_stay_finite(calc):
    assert calc({"values": ["1e50"], "center": 0, "s": "1e-50"})["cusum_high"] == [1e100]


@pytest.mark.parametrize(
    ("body", "field"),
    [
        (GIVEN | {"values": []}, "values"),
        (GIVEN | {"values": [1, "nan"]}, "values[1]"),
        (GIVEN | {"s": 0}, "s"),
        (GIVEN | {"s": None}, "s"),
        (GIVEN | {"centre": 1}, "centre"),
        (GIVEN | {"duplicates": [[1, 2]]}, "duplicates"),
        ({"values": [1]}, "center"),
        ({"values": [1], "center": 0, "baseline": [1, 2]}, "baseline"),
        ({"values": [1], "baseline": [2] * 20}, "baseline"),
        ({"values": [1], "baseline": []}, "baseline"),
        ({"values": [1], "baseline": [1, "x"]}, "baseline[1]"),
    ],
)
def test_bad_input_names_its_field(calc, body, field):
    assert calc(body, status=400)["errors"][0]["field"] == field
