"""Choosing, changing and resetting a password."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth import views as auth
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import PasswordChangeForm, SetPasswordForm
from django.contrib.auth.tokens import default_token_generator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _

from common.addresses import client_address
from common.display import say
from common.errors import Invalid, Refusal
from common.forms.base import Form
from common.messages import Message
from common.views.base import link
from labs.models import Person
from labs.oidc import Answer
from labs.services import identities, lockout, password_mail
from labs.services.people import set_password
from labs.views import provider
from labs.views.account_forms import PASSWORD_HELP, refused_form


class _NewPassword(Form):
    user: Any

    def shape(self) -> None:
        self.fields["new_password1"].help_text = PASSWORD_HELP
        self.fields["new_password2"].help_text = ""

    def save(self, commit: bool = True) -> Any:
        set_password(person=self.user, password=self.cleaned_data["new_password1"])
        return self.user


class ChoosePasswordForm(SetPasswordForm, _NewPassword):
    save = _NewPassword.save


class ChangePasswordForm(PasswordChangeForm, _NewPassword):
    save = _NewPassword.save

    def clean_old_password(self) -> str:
        try:
            lockout.confirm_password(self.user, self.cleaned_data["old_password"])
        except Refusal as refusal:
            raise forms.ValidationError(say(refusal.faults[0].message)) from refusal
        return self.cleaned_data["old_password"]


def _linked_by_link(request: Any, answer: Answer, account: int, token: str) -> HttpResponse:
    person = Person.objects.get(pk=account)
    if not default_token_generator.check_token(person, token):
        raise Invalid(Message("This link has been used or has expired. Ask an admin for a new one."))
    provider.enter(request, identities.link_in_place_of_password(person=person, answer=answer))
    return redirect("home")


class ChoosePassword(auth.PasswordResetConfirmView):
    user: Any
    template_name = "labs/account_form.html"
    form_class = ChoosePasswordForm
    post_reset_login = True
    success_url = "/"
    offers_provider = True

    def post(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        if self.offers_provider and provider.is_chosen(request):
            token = request.session[auth.INTERNAL_RESET_SESSION_TOKEN]
            return provider.set_out(request, _linked_by_link, account=self.user.pk, token=token)
        return super().post(request, *args, **kwargs)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(**kwargs)
        context |= {"title": _("Choose your password"), "submit_label": _("Save")}
        if not self.validlink:
            return context | {"intro": _("This link has been used or has expired. Ask an admin for a new one.")}
        context["form"].provider_button = self.offers_provider and provider.instead_of_password()
        return context | {"intro": _("Your user name is %(name)s.") % {"name": self.user.get_username()}}


class ChangePassword(auth.PasswordChangeView):
    template_name = "labs/account_form.html"
    form_class = ChangePasswordForm
    title = _("Change password")
    extra_context = {"submit_label": _("Save")}

    def form_valid(self, form: Any) -> HttpResponse:
        update_session_auth_hash(self.request, form.save())
        messages.success(self.request, _("Your password has been changed."))
        return redirect("home")


class ForgottenForm(Form):
    account = forms.CharField(
        label=_("User name or e-mail address"),
        max_length=254,
        widget=forms.TextInput({"autocomplete": "username", "autocapitalize": "none", "autofocus": True}),
    )


@login_not_required
def forgotten_password(request: Any) -> HttpResponse:
    context: dict[str, Any] = {"title": _("Forgotten password"), "trail": [link(_("Sign in"), "sign-in")]}
    if not settings.PASSWORD_MAIL:
        context["intro"] = _("Forgotten your password? An admin of your lab can give you a link.")
        return render(request, "labs/account_form.html", context)
    form = ForgottenForm(request.POST if request.method == "POST" else None)
    context |= {
        "intro": _("We send you a link with which you choose a new one. An admin of your lab can also give you one."),
        "form": form,
        "submit_label": _("Send the link"),
    }
    if form.is_valid():
        try:
            password_mail.request_link(address=client_address(request), **form.cleaned_data)
        except Refusal as refusal:
            return refused_form(request, "labs/account_form.html", context, refusal)
        sent = _("If there is such an account with an e-mail address, a link is on its way. It works for an hour.")
        messages.success(request, sent)
        return redirect("sign-in")
    return render(request, "labs/account_form.html", context, status=400 if form.errors else 200)


class ResetPassword(ChoosePassword):
    token_generator = password_mail.mailed_tokens
    offers_provider = False

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(**kwargs)
        if self.validlink:
            return context
        again = link(_("Ask for a new link"), "password-forgotten")
        return context | {"intro": _("This link has been used or has expired."), "actions": [again]}
