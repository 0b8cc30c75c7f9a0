"""Signing in, and switching between labs."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth import login
from django.contrib.auth import views as auth
from django.contrib.auth.backends import ModelBackend
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import AuthenticationForm
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from common.addresses import client_address
from common.api.problems import with_headers
from common.errors import TooMany
from common.forms.base import Form
from labs.models import Lab, Membership
from labs.selectors.people import current_memberships
from labs.selectors.second_factor import device_of
from labs.services import lockout
from labs.views.account_forms import PASSWORD_HELP, refused_form
from labs.views.first_lab import SetupForm, setup
from labs.views.passwords import (
    ChangePassword,
    ChangePasswordForm,
    ChoosePassword,
    ChoosePasswordForm,
    ForgottenForm,
    ResetPassword,
    forgotten_password,
)

# Some have a module of their own, and can also be imported from here.
__all__ = [
    "PASSWORD_HELP",
    "ChangePassword",
    "ChangePasswordForm",
    "ChoosePassword",
    "ChoosePasswordForm",
    "ForgottenForm",
    "ResetPassword",
    "SetupForm",
    "SignIn",
    "SignInForm",
    "forgotten_password",
    "refused_form",
    "setup",
    "sign_in_to_demo",
    "switch_lab",
]


class SignInForm(AuthenticationForm, Form):
    lock_out: TooMany | None = None

    def clean(self) -> dict[str, Any]:
        if self.errors:
            return self.cleaned_data
        try:
            self.user_cache = lockout.attempt(
                self.cleaned_data["username"],
                # Django's `authenticate` would have django-axes count the failure a second time.
                lambda: ModelBackend().authenticate(self.request, **self.cleaned_data),
                client_address(self.request),  # type: ignore[arg-type]
            )
        except TooMany as refusal:
            self.lock_out = refusal
            self.add_refusal(refusal)
            return self.cleaned_data
        if self.user_cache is None:
            raise self.get_invalid_login_error()
        self.confirm_login_allowed(self.user_cache)
        return self.cleaned_data

    def confirm_login_allowed(self, user: Any) -> None:
        if not current_memberships(user):
            raise forms.ValidationError(_("Your access has ended. An admin of your lab can renew it."))


class SignIn(auth.LoginView):
    template_name = "labs/sign_in.html"
    form_class = SignInForm

    def form_valid(self, form: Any) -> HttpResponse:
        # Otherwise whoever knows the password could go on guessing codes.
        if not device_of(form.get_user()):
            lockout.forget_failures(form.get_user())
        return super().form_valid(form)

    def form_invalid(self, form: Any) -> HttpResponse:
        response = super().form_invalid(form)
        if form.lock_out:
            response.status_code = form.lock_out.status
            return with_headers(response, form.lock_out)
        return response

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        demo = (
            Membership.objects.filter(lab__is_demo=True, lab__slug="demo")
            if settings.DEMO
            else Membership.objects.none()
        )
        return super().get_context_data(
            title=_("Sign in"),
            demo_accounts=demo.select_related("person").filter(person__username__startswith="demo-").order_by("-id"),
            provider=settings.OIDC_ISSUER and settings.OIDC_LABEL,
            offers_mail=settings.PASSWORD_MAIL,
            is_empty=not Lab.objects.exists(),
            **kwargs,
        )


@login_not_required
@require_POST
def sign_in_to_demo(request: Any, pk: int) -> HttpResponse:
    if not settings.DEMO:
        raise Http404
    membership = get_object_or_404(Membership, pk=pk, lab__is_demo=True)
    login(request, membership.person)
    request.session["lab"] = membership.lab.slug
    return redirect("home")


@require_POST
def switch_lab(request: Any) -> HttpResponse:
    request.session["lab"] = request.POST.get("lab", "")
    return redirect("home")
