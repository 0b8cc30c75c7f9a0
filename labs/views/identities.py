"""Linking an account to the provider of single sign-on, and unlinking it."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.password_validation import validate_password
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common.access import Permission
from common.forms.base import Form
from common.views.base import Link, link
from common.views.writing import FormPage
from labs import sessions
from labs.models import Membership
from labs.oidc import Answer
from labs.selectors.identities import is_linked
from labs.services import identities, lockout
from labs.services.people import set_password
from labs.views import provider
from labs.views.account_forms import PASSWORD_HELP
from labs.views.confirming import ConfirmingPage, OwnPasswordField
from labs.views.second_factor import PasswordForm


class _ProviderPage(FormPage):
    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        provider.require_provider()
        return super().dispatch(request, *args, **kwargs)

    def get_intro(self) -> Any:
        return self.intro % {"provider": settings.OIDC_LABEL}


class _OwnPage(_ProviderPage):
    permission = Permission.READ
    form_class: Any = PasswordForm

    def get_trail(self) -> list[Link]:
        return [link(_("My account"), "account")]


def _linked(request: Any, answer: Answer) -> HttpResponse:
    identities.link(person=request.user, answer=answer)
    sessions.forget_identity(request)
    messages.success(request, _("Your account is linked to %(provider)s.") % {"provider": settings.OIDC_LABEL})
    return redirect("account")


class LinkOwn(_OwnPage):
    title = _("Link single sign-on")
    intro = _("Enter your password, then sign in at %(provider)s. From then on, you can sign in and sign with either.")
    submit_label = _("Link the account")

    def save(self, data: dict[str, Any]) -> Any:
        lockout.confirm_password(self.actor.person, data["password"])
        return provider.set_out(self.request, _linked)


class UnlinkOwn(_OwnPage):
    title = _("Unlink single sign-on")
    intro = _("Afterwards, %(provider)s no longer opens this account, and you sign in and sign with your password.")
    submit_label = _("Unlink")
    done = _("The account has been unlinked.")

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if self.actor.person.has_usable_password():
            return super().get(request, *args, **kwargs)
        messages.warning(request, _("Choose a password before you unlink, or you could no longer sign in."))
        return redirect("sso-password")

    def save(self, data: dict[str, Any]) -> Any:
        identities.unlink_own(person=self.actor.person, **data)
        sessions.forget_identity(self.request)
        return reverse("account")


class AddPasswordForm(Form):
    password = OwnPasswordField()
    new_password = forms.CharField(
        label=_("New password"),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text=PASSWORD_HELP,
        validators=[validate_password],
    )
    password_again = forms.CharField(label=_("Password again"), strip=False, widget=forms.PasswordInput)

    def clean(self) -> None:
        if self.data.get("password_again") != self.data.get("new_password"):
            self.add_error("password_again", _("The two passwords differ."))

    def lines(self) -> list[list[forms.BoundField]]:
        """A password would be lost on the way to the provider, so it is asked for afterwards."""
        return [] if getattr(self, "needs_provider", False) else super().lines()


class AddPassword(_OwnPage, ConfirmingPage):
    form_class = AddPasswordForm
    title = _("Add a password")
    intro = _("With a password, you can also sign in and sign while %(provider)s cannot be reached.")

    def save(self, data: dict[str, Any]) -> Any:
        person = self.request.user
        lockout.confirm_password(self.actor.person, data["password"])
        set_password(person=person, password=data["new_password"])  # type: ignore[arg-type]
        update_session_auth_hash(self.request, person)  # type: ignore[arg-type]
        return reverse("account")


class MemberUnlink(_ProviderPage):
    model = Membership
    permission = Permission.ADMINISTER
    form_class = Form
    title = _("Unlink single sign-on")
    intro = _(
        "%(provider)s then no longer opens this account, and the sessions that it opened end. "
        "A person without a password needs a password link to get in again."
    )
    submit_label = _("Unlink")
    done = _("The account has been unlinked.")

    def save(self, data: dict[str, Any]) -> Any:
        identities.unlink_member(actor=self.actor, membership=self.record)
        return self.record


def own_actions(person: Any) -> list[Link]:
    """For the page “My account”."""
    change = link(_("Change password"), "password-change")
    if not settings.OIDC_ISSUER:
        return [change]
    if not is_linked(person):
        return [change, link(LinkOwn.title, "sso-link")]
    password = change if person.has_usable_password() else link(AddPassword.title, "sso-password")
    return [password, link(UnlinkOwn.title, "sso-unlink")]
