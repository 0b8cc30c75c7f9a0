"""A report as a PDF, and as the piece of HTML that its page shows."""

from collections.abc import Mapping
from typing import Any

from django.http import HttpResponse
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.safestring import SafeString

from common.errors import Unavailable
from common.export import download_pdf
from common.messages import Message
from common.pdf import render_archival_pdf, render_pdf
from labs.models import Attachment, Lab
from labs.services.attachments import stored_content
from labs.views.attachments import attachment_response
from reports.models import Report
from reports.presenters import data_url, present_report
from reports.selectors.content import content_of

TEMPLATE, STYLESHEET = "reports/report_pdf.html", "pdf/report.css"


def logo_url(lab: Lab, sha256: str | None) -> str | None:
    if not sha256:
        return None
    content = stored_content(Attachment(lab=lab, sha256=sha256))
    if content is None:
        raise Unavailable(Message("The logo's file is missing or was altered. Upload it again."))
    return data_url(content, "image/png")


def pdf_context(lab: Lab, content: Mapping[str, Any], content_hash: str = "") -> dict[str, Any]:
    return {"shown": present_report(content), "logo": logo_url(lab, content["lab"]["logo"]), "hash": content_hash}


def issued_pdf(report: Report) -> bytes:
    content = content_of(report)
    data = {"results.json": report.document_file()}
    with translation.override(content["language"]):
        context = pdf_context(report.lab, content, report.hash)
        return render_archival_pdf(TEMPLATE, context, stylesheet=STYLESHEET, data=data)


def pdf_response(report: Report) -> HttpResponse:
    """The stored file, or else a preview that is marked as a draft."""
    if report.pdf:
        return attachment_response(report.pdf, as_pdf=True)
    with translation.override(report.language):
        pdf = render_pdf(TEMPLATE, pdf_context(report.lab, content_of(report)), stylesheet=STYLESHEET)
        return download_pdf(pdf, name=f"{report} {report.sample}")


def report_html(content: Mapping[str, Any]) -> SafeString:
    with translation.override(content["language"]):
        return render_to_string("reports/report_body.html", {"shown": present_report(content)})
