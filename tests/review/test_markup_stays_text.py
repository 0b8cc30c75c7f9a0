import pytest

from labs.models import AuditEntry, Role
from labs.services.instruments import add_instrument
from tests.support.clients import pdf_page, pdf_words, signed_in, submit, url, words
from tests.support.fixtures import issue, make_actor, make_method, make_procedure, make_ready


@pytest.fixture
def markup(tmp_path):
    from PIL import Image

    Image.new("RGB", (4, 4), "red").save(tmp_path / "a.png")
    return f"<b>x</b><img src={(tmp_path / 'a.png').as_uri()}>"


@pytest.fixture
def marked(lab, markup):
    """A statement where every text that people type is markup."""
    short = "<b>x</b>"
    actor = make_actor(lab, Role.APPROVER, f"Approver {short}")
    method = make_method(
        actor, short, {"reproducibility": "2", "matrix": short, "clause": short}, name=short, unit=short
    )
    instrument = add_instrument(actor=actor, code=short, name=markup)
    procedure = make_ready(make_procedure(actor, method, instrument, short, matrices=[short]), omitted=markup)
    old = issue(actor, procedure, sample=short)
    return actor, issue(actor, procedure, sample=short, operator=markup, supersedes=old.pk, reason=markup)


def test_in_pages(marked):
    actor, statement = marked
    procedure, client = statement.procedure, signed_in(actor)
    records = (statement, statement.supersedes, procedure, procedure.method, statement.instrument, statement.estimate)
    addresses = [
        *(record.get_absolute_url() for record in (*records, AuditEntry.objects.first())),
        *(url(f"{name}-list") for name in ("statement", "procedure", "method", "instrument", "auditentry")),
        *(url("home"), url("calculator"), url("procedure-add"), url("procedure-add-scope", procedure)),
        *(url("statement-correct", statement), url("statement-html", statement)),
    ]
    responses = [client.get(address) for address in addresses]
    responses += [submit(client, url("home"), live="preview", value=value) for value in ("8.8", "x<b>x</b>")]
    for response in responses:
        assert "<b>x</b>" in words(response), response.request
        assert "<b>" not in response.text, response.request
        assert "<img src=file" not in response.text, response.request


@pytest.mark.pango
def test_in_the_pdf(marked, markup):
    actor, statement = marked
    content = signed_in(actor).get(url("statement-pdf", statement)).content
    assert pdf_words(content).startswith("<b>x</b> (<b>x</b>: 2012-01) = 8,8")
    assert markup.replace(" ", "") in pdf_words(content).replace(" ", "")
    assert not pdf_page(content).images
