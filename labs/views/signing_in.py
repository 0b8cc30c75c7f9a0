"""Pages for people who are not, or not yet, inside a lab."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth import views as auth
from django.contrib.auth.backends import ModelBackend
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import AuthenticationForm, PasswordChangeForm, SetPasswordForm
from django.contrib.auth.tokens import default_token_generator
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from common.addresses import client_address
from common.api.problems import with_headers
from common.display import language, say
from common.errors import Invalid, Refusal, TooMany
from common.forms.base import Form, RecordForm
from common.messages import Message
from common.views.base import link
from labs.models import Lab, Membership, Person
from labs.oidc import Answer
from labs.selectors.people import current_memberships
from labs.selectors.second_factor import device_of
from labs.services import identities, lockout, password_mail
from labs.services.people import set_password
from labs.services.setup import set_up, setup_key
from labs.views import provider

PASSWORD_HELP = _("At least 10 characters. You also sign with it, so keep it to yourself.")


def refused_form(request: Any, template: str, context: dict[str, Any], refusal: Refusal) -> HttpResponse:
    context["form"].add_refusal(refusal)
    return with_headers(render(request, template, context, status=refusal.status), refusal)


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


class SetupForm(RecordForm):
    full_name = forms.CharField(label=_("Your full name"), max_length=200)
    username = forms.CharField(label=_("User name"), max_length=150)
    password = forms.CharField(label=_("Password"), strip=False, widget=forms.PasswordInput, help_text=PASSWORD_HELP)
    password_again = forms.CharField(label=_("Password again"), strip=False, widget=forms.PasswordInput)

    rows = (("language", "time_zone"), ("full_name", "username"), ("password", "password_again"))

    class Meta(RecordForm.Meta):
        model = Lab
        fields = ("name", "slug", "language", "time_zone")

    def clean(self) -> None:
        if self.cleaned_data.pop("password_again", None) != self.data.get("password"):
            self.add_error("password_again", _("The two passwords differ."))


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
