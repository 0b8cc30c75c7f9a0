"""Setting up the first lab, by the link that `messwerk serve` prints."""

from typing import Any

from django import forms
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext_lazy as _

from common.display import language
from common.errors import Refusal
from common.forms.base import RecordForm
from labs.models import Lab
from labs.services.setup import set_up, setup_key
from labs.views.account_forms import NewAccountForm


class SetupForm(RecordForm, NewAccountForm):
    full_name = forms.CharField(label=_("Your full name"), max_length=200)

    field_order = ["name", "slug", "language", "time_zone", "full_name"]
    rows = (("language", "time_zone"), ("full_name", "username"), ("password", "password_again"))

    class Meta(RecordForm.Meta):
        model = Lab
        fields = ("name", "slug", "language", "time_zone")


@login_not_required
def setup(request: Any, key: str) -> HttpResponse:
    if Lab.objects.exists() or not constant_time_compare(key, setup_key()):
        raise Http404
    form = SetupForm(request.POST or None, initial={"language": language()})
    if form.is_valid():
        try:
            login(request, set_up(**form.cleaned_data))
            return redirect("home")
        except Refusal as refusal:
            form.add_refusal(refusal)
    context = {
        "title": _("Set up Messwerk"),
        "intro": _("Name your lab and create your own account. You will be its admin and first approver."),
        "form": form,
        "submit_label": _("Set up"),
    }
    return render(request, "labs/account_form.html", context, status=400 if form.errors else 200)
