from labs.models import AuditEntry, Token
from tests.support.clients import ApiClient, form_errors, submit, url


def test_the_secret_is_shown_once_and_stored_nowhere(as_admin):
    response = submit(as_admin, url("token-add"), name="LIMS")
    secret = response.context["secret"]
    assert response["Cache-Control"] == "no-store"
    assert ApiClient(secret).read("instruments/").status_code == 200
    assert secret not in f"{Token.objects.values().get()} {as_admin.get(url('token-list')).text}"
    assert "secret_hash" not in AuditEntry.objects.first().changes


def test_it_cannot_have_expired_already(as_admin):
    assert set(form_errors(submit(as_admin, url("token-add"), name="LIMS", expires_on="2020-01-01"))) == {"expires_on"}


def test_only_the_labs_admin_revokes(api, as_admin, as_approver, as_outsider):
    address = url("token-revoke", Token.objects.get())
    assert [client.post(address).status_code for client in (as_approver, as_outsider)] == [403, 404]
    assert api.read("instruments/").status_code == 200
    submit(as_admin, address)
    assert api.read("instruments/").status_code == 401
