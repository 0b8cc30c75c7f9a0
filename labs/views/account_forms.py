"""What the pages for signing in and for passwords share."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from common.api.problems import with_headers
from common.errors import Refusal
from common.forms.base import Form

PASSWORD_HELP = _("At least 10 characters. You also sign with it, so keep it to yourself.")


def refused_form(request: Any, template: str, context: dict[str, Any], refusal: Refusal) -> HttpResponse:
    context["form"].add_refusal(refusal)
    return with_headers(render(request, template, context, status=refusal.status), refusal)


class NewAccountForm(Form):
    username = forms.CharField(label=_("User name"), max_length=150)
    password = forms.CharField(label=_("Password"), strip=False, widget=forms.PasswordInput, help_text=PASSWORD_HELP)
    password_again = forms.CharField(label=_("Password again"), strip=False, widget=forms.PasswordInput)

    rows: Sequence[Sequence[str]] = (("password", "password_again"),)

    def clean(self) -> None:
        if self.cleaned_data.pop("password_again", None) != self.data.get("password"):
            self.add_error("password_again", _("The two passwords differ."))
