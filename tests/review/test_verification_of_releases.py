import pytest

from common.hashing import digest
from review.verification import first_alteration
from tests.support.evidence import ago
from tests.support.fixtures import PASSWORD
from uncertainty.models import Release
from uncertainty.services.releases import withdraw_release

ALTERED = "Release 1 of S-20846 in fuels was altered."


@pytest.fixture
def signed(ready_procedure):
    assert first_alteration() is None
    return Release.objects.get()


@pytest.mark.parametrize(
    "change",
    [
        lambda release: {"snapshot": release.snapshot | {"software": "0"}},
        lambda release: {"snapshot": (other := release.snapshot | {"software": "0"}), "hash": digest(other)},
        lambda release: {"terms": release.terms | {"instruments": [0]}},
        lambda release: {"valid_from": ago(400)},
        lambda release: {"valid_from": None},
        lambda release: {"signature": None},
    ],
)
def test_an_altered_release_is_named(signed, change):
    Release.objects.update(**change(signed))
    assert str(first_alteration()) == ALTERED


@pytest.mark.parametrize("change", [{"withdrawn_at": None}, {"withdrawn_at": None, "withdrawal": None}])
def test_an_undone_withdrawal_is_named(signed, signer, change):
    withdraw_release(actor=signer, release=signed, password=PASSWORD, reason="No longer offered")
    assert first_alteration() is None
    Release.objects.update(**change)
    assert str(first_alteration()) == ALTERED
