import pytest

from labs.models import Lab, Membership, Person
from labs.services.setup import setup_path
from tests.support.clients import entries, form_errors, submit, url, words
from tests.support.fixtures import PASSWORD

TYPED = {"name": "Fuel Lab", "slug": "fuel", "full_name": "Head", "username": "Head"}
TYPED |= {"password": PASSWORD, "password_again": PASSWORD}


def test_it_founds_the_lab_and_signs_in(anonymous):
    assert submit(anonymous, setup_path(), **TYPED).status_code == 302
    assert Membership.objects.values_list("lab__slug", "person__username", "role").get() == (
        "fuel",
        "head",
        "admin-approver",
    )
    assert "Three steps" in words(anonymous.get(url("home")))


def test_it_needs_the_printed_link(anonymous):
    assert anonymous.post(url("setup", "guess"), TYPED).status_code == 404


def test_it_works_only_once(anonymous, lab):
    assert anonymous.post(setup_path(), TYPED).status_code == 404


@pytest.mark.parametrize(
    ("typed", "field"),
    [
        ({"password": "short", "password_again": "short"}, "password"),
        ({"password_again": "something else"}, "password_again"),
        ({"slug": "two words"}, "slug"),
        ({"username": "two words"}, "username"),
    ],
)
def test_a_refusal_leaves_nothing_behind(anonymous, typed, field):
    assert set(form_errors(submit(anonymous, setup_path(), **TYPED | typed))) == {field}
    assert not Lab.objects.exists()
    assert not Person.objects.exists()


@pytest.mark.parametrize(("language", "label"), [("en", "Short name"), ("de", "Kurzname")])
def test_labels_and_the_labs_language_follow_the_reader(anonymous, language, label):
    page = anonymous.get(setup_path(), HTTP_ACCEPT_LANGUAGE=language)
    assert label in words(page)
    assert entries(page)["language"] == language
