from typing import Any

from django import forms
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _
from django_htmx.http import HttpResponseClientRedirect

from common.access import Permission
from common.display import outcome
from common.forms.base import Form
from common.views.routes import id_in, prefilled
from common.views.writing import FormPage
from review.verification_job import result_of, start_verification, verifications


class VerifyForm(Form):
    head = forms.CharField(
        label=_("Printed head of the chain"),
        required=False,
        max_length=200,
        help_text=_(
            "The audit entry that a release or a dossier names, as number:hash. "
            "It shows whether the history up to then was rewritten or shortened."
        ),
    )


class Verify(FormPage):
    permission = Permission.READ
    form_class = VerifyForm
    template_name = "review/verify.html"
    title = _("Integrity check")
    intro = _(
        "Checks whether anything in this lab was altered or removed behind Messwerk's back. Work can go on meanwhile."
    )
    submit_label = _("Check now")

    def save(self, data: dict[str, Any]) -> Any:
        address = prefilled("portal-verify", job=start_verification(actor=self.actor, head=data["head"]).pk)
        return HttpResponseClientRedirect(address) if self.request.htmx else redirect(address)  # type: ignore[attr-defined]

    def get_context(self) -> dict[str, Any]:
        jobs, number = verifications(self.actor), id_in(self.request.GET.get("job", ""))
        if number is not None:
            job = get_object_or_404(jobs, pk=number)
        else:
            job = jobs.filter(account=self.actor.account).first()
        result = job and result_of(job)
        checks = [check | {"status": outcome(not check["findings"])} for check in result["checks"]] if result else []
        return {"job": job, "result": result, "checks": checks}
