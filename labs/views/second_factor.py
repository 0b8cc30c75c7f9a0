"""The second factor: giving a code, one's own set-up, and what an admin decides."""

from base64 import b32encode
from textwrap import wrap
from typing import Any

import segno
from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.safestring import mark_safe
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django_otp.plugins.otp_totp.models import TOTPDevice, default_key

from common.access import Permission
from common.errors import Refusal
from common.forms.base import Form, RecordForm
from common.views.base import Link, link
from common.views.routes import on_this_site
from common.views.writing import FormPage
from labs import sessions
from labs.models import Membership, SignInPolicy
from labs.selectors.second_factor import device_of, is_required_by
from labs.services import second_factor
from labs.views import provider
from labs.views.account_forms import refused_form
from labs.views.confirming import (
    ConfirmingPage,
    OwnPasswordField,
    accept_confirmation,
    confirm_at_provider,
    offer_provider,
)

_OFFERED_KEY = "offered_key"


def _next_page(request: Any, otherwise: str) -> str:
    return on_this_site(request.GET.get("next", "")) or reverse(otherwise)


class CodeForm(Form):
    code = forms.CharField(
        label=_("One-time code"),
        max_length=40,
        widget=forms.TextInput({"autocomplete": "one-time-code", "autocapitalize": "none", "autofocus": True}),
        help_text=_("If you have lost both the app and your recovery codes, ask an admin of your lab."),
    )


@never_cache
def give_code(request: Any) -> HttpResponse:
    if request.owed_step != sessions.GIVE_CODE:
        return redirect(_next_page(request, "home"))
    form, person = CodeForm(request.POST if request.method == "POST" else None), request.user
    context = {
        "title": _("Second factor"),
        "intro": _("Enter the six digits from your authenticator app, or one of your recovery codes."),
        "form": form,
        "submit_label": _("Sign in"),
    }
    if form.is_valid():
        try:
            sessions.note_second_factor(request, second_factor.confirm_code(person=person, **form.cleaned_data))
        except Refusal as refusal:
            return refused_form(request, "labs/account_form.html", context, refusal)
        if not second_factor.is_from_app(form.cleaned_data["code"]):
            text = _("Recovery codes left: %(count)s. You can make new ones under “My account”.")
            messages.warning(request, text % {"count": person.recovery_codes.count()})
        return redirect(_next_page(request, "home"))
    return render(request, "labs/account_form.html", context, status=400 if form.errors else 200)


def _show_recovery_codes(request: Any, codes: list[str]) -> HttpResponse:
    context = {
        "title": _("Your recovery codes"),
        "intro": _("Each stands in for the app once. Keep them apart from your phone; they are not shown again."),
        "codes": codes,
        "all_codes": "\n".join(codes),
        "back": _next_page(request, "second-factor"),
    }
    response = render(request, "labs/recovery_codes.html", context)
    response["Cache-Control"] = "no-store"
    return response


class SetUpForm(Form):
    code = forms.CharField(
        label=_("Code from the app"),
        max_length=40,
        widget=forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric"}),
    )
    password = OwnPasswordField()

    rows = (("code", "password"),)

    def lines(self) -> list[list[forms.BoundField]]:
        """A code would expire on the way to the provider, so it is asked for afterwards."""
        return [] if getattr(self, "needs_provider", False) else super().lines()


def _qr_code(device: TOTPDevice) -> str:
    drawing = segno.make(device.config_url, error="m").svg_inline(scale=4, light="#fff", svgclass=None, lineclass=None)
    return mark_safe(drawing)


def _set_up(request: Any, context: dict[str, Any]) -> HttpResponse:
    if provider.is_chosen(request):
        return confirm_at_provider(request)
    # The key stays the same until it is confirmed, so that a mistyped code needs no second scan.
    offered = TOTPDevice(user=request.user, key=request.session.setdefault(_OFFERED_KEY, default_key()))
    form = SetUpForm(request.POST if request.method == "POST" else None)
    accept_confirmation(request, form)
    context |= {
        "title": _("Set up a second factor"),
        "intro": _("Your lab requires a code from an authenticator app whenever you sign in.")
        if request.owed_step
        else _("With a second factor, signing in also takes a code from an authenticator app."),
        "form": form,
        "qr_code": _qr_code(offered),
        "key": " ".join(wrap(b32encode(offered.bin_key).decode(), 4)),
    }
    refused = None
    if form.is_valid():
        try:
            codes = second_factor.set_up(person=request.user, key=offered.key, **form.cleaned_data)
        except Refusal as refusal:
            refused = refusal
        else:
            del request.session[_OFFERED_KEY]
            sessions.note_second_factor(request, device_of(request.user))
            return _show_recovery_codes(request, codes)
    offer_provider(request, form)
    if refused:
        return refused_form(request, "labs/second_factor_set_up.html", context, refused)
    return render(request, "labs/second_factor_set_up.html", context, status=400 if form.errors else 200)


@never_cache
def own_second_factor(request: Any) -> HttpResponse:
    """Not a `Page`, since someone who still owes it is in no lab yet."""
    context: dict[str, Any] = {"trail": [link(_("My account"), "account")] if request.actor else []}
    device = device_of(request.user)
    if device is None:
        return _set_up(request, context)
    context |= {
        "title": _("Second factor"),
        "intro": _("Signing in takes your password and a code from your authenticator app."),
        "facts": [
            (_("Set up on"), device.created_at),
            (_("Recovery codes left"), request.user.recovery_codes.count()),
        ],
        "actions": [link(_("New recovery codes"), "second-factor-codes"), link(_("Remove"), "second-factor-remove")],
    }
    return render(request, "labs/second_factor.html", context)


class PasswordForm(Form):
    password = OwnPasswordField()


class _OwnFactorPage(ConfirmingPage):
    permission = Permission.READ
    form_class = PasswordForm

    def get_trail(self) -> list[Link]:
        return [link(_("My account"), "account"), link(_("Second factor"), "second-factor")]


class RenewCodes(_OwnFactorPage):
    title = _("New recovery codes")
    intro = _("The old ones stop working.")
    submit_label = _("Make new codes")

    def save(self, data: dict[str, Any]) -> Any:
        return _show_recovery_codes(self.request, second_factor.renew_recovery_codes(person=self.actor.person, **data))


class RemoveOwn(_OwnFactorPage):
    title = _("Remove the second factor")
    intro = _("Do this also to move to a new phone. If a lab of yours requires one, you set up the next at once.")
    submit_label = _("Remove")
    done = _("The second factor has been removed.")

    def save(self, data: dict[str, Any]) -> Any:
        second_factor.remove_own(person=self.actor.person, **data)
        sessions.forget_second_factor(self.request)
        return reverse("account")


class MemberReset(FormPage):
    model = Membership
    permission = Permission.ADMINISTER
    form_class = Form
    title = _("Reset the second factor")
    intro = _(
        "For a person who has lost both the app and the recovery codes. Make sure who is asking: "
        "until they set up a new one, the password alone opens the account."
    )
    submit_label = _("Remove the second factor")
    done = _("The second factor has been removed.")

    def save(self, data: dict[str, Any]) -> Any:
        second_factor.reset(actor=self.actor, membership=self.record)
        return self.record


class PolicyForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = SignInPolicy
        fields = ("second_factor",)


class Policy(FormPage):
    permission = Permission.ADMINISTER
    form_class = PolicyForm
    title = _("Sign-in rules")
    intro = _("A second factor is a code from an authenticator app, beside the password. API tokens need none.")

    def get_trail(self) -> list[Link]:
        return [link(_("Settings"), "lab-settings")]

    def get_initial(self) -> dict[str, Any]:
        return {"second_factor": is_required_by([self.actor.lab])}

    def save(self, data: dict[str, Any]) -> Any:
        return second_factor.change_policy(actor=self.actor, **data)
