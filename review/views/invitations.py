from typing import Any

import django_filters
from django.conf import settings
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache

from common.access import Permission
from common.display import facts, say
from common.errors import Refusal
from common.filters import DayFilter
from common.forms.base import Form, RecordForm
from common.listing import Column, Table
from common.views.base import Link, link
from common.views.reading import DetailPage, ListPage
from common.views.routes import prefilled
from common.views.writing import FormPage
from labs.models import Membership, Role
from labs.oidc import Answer
from labs.services import identities
from labs.services.people import unsaved_account
from labs.views import provider
from labs.views.account_forms import NewAccountForm
from labs.views.people import show_once
from review.models import Invitation, Visit
from review.services import invitations


class InvitationTable(Table):
    name = Column(_("Name"), link=True)
    occasion = Column(_("Occasion"))
    valid_from = Column(_("Access from"))
    valid_until = Column(_("Access until"))
    status = Column(_("State"), orderable=False)


class InvitationList(ListPage):
    model = Invitation
    permission = Permission.ADMINISTER
    table = InvitationTable
    search = ("name", "occasion")
    empty = _("An invitation opens the auditor's portal for chosen procedures and days.")

    def records(self) -> QuerySet:
        return super().records().select_related("lab", "member")

    def get_actions(self) -> list[Link]:
        return [
            link(_("What auditors opened"), "visit-list"),
            link(_("Invite an auditor"), "invitation-add", primary=True),
        ]


class InvitationDetail(DetailPage):
    model = Invitation
    permission = Permission.ADMINISTER

    def get_facts(self) -> list[tuple[Any, Any]]:
        invitation = self.record
        return [
            *facts(invitation, "email", "occasion", "valid_from", "valid_until"),
            (_("Procedures"), _("All") if invitation.every_procedure else invitation.procedures),
            *facts(invitation, "shows_customers", "member", "accepted_at", "revoked_at"),
        ]

    def get_actions(self) -> list[Link]:
        invitation = self.record
        visits = Link(_("What auditors opened"), prefilled("visit-list", member=invitation.member_id))
        return [
            *([visits] if invitation.member_id else []),
            *([] if invitation.revoked_at else [link(_("Revoke"), "invitation-revoke", invitation.pk)]),
        ]


class InvitationForm(RecordForm):
    rows = (("name", "email"), ("valid_from", "valid_until"))

    class Meta(RecordForm.Meta):
        model = Invitation
        fields = (
            *("name", "email", "occasion", "valid_from", "valid_until"),
            *("every_procedure", "procedures", "shows_customers"),
        )


class InvitationAdd(FormPage):
    model = Invitation
    permission = Permission.ADMINISTER
    form_class = InvitationForm
    title = _("Invite an auditor")
    submit_label = _("Make the link")

    def get_initial(self) -> dict[str, Any]:
        return {"valid_from": self.actor.lab.today()}

    def save(self, data: dict[str, Any]) -> Any:
        invitation, secret = invitations.invite(actor=self.actor, **data)
        return show_once(
            self,
            title=invitation,
            intro=_("Hand this link to the auditor. It works once, and is not shown again."),
            secret=self.request.build_absolute_uri(reverse("invitation-accept", args=[secret])),
            back=invitation.get_absolute_url(),
        )


class InvitationRevoke(FormPage):
    model = Invitation
    permission = Permission.ADMINISTER
    form_class = Form
    title = _("Revoke the invitation")
    intro = _("The link and the access end at once. Findings stay.")
    submit_label = _("Revoke")

    def save(self, data: dict[str, Any]) -> Any:
        return invitations.revoke_invitation(actor=self.actor, invitation=self.record)


class AcceptForm(NewAccountForm):
    """The name comes from the invitation."""

    def shape(self) -> None:
        self.fields["password"].help_text = _("At least 10 characters.")  # an auditor signs nothing


def _accepted_by_provider(request: Any, answer: Answer, invited: int, username: str) -> HttpResponse:
    with transaction.atomic():
        member = invitations.accept_invitation(invitation=Invitation.objects.get(pk=invited), username=username)
        identity = identities.link(person=member.person, answer=answer)
    provider.enter(request, identity)
    request.session["lab"] = member.lab.slug
    return redirect("home")


@login_not_required
@never_cache
def accept(request: Any, secret: str) -> HttpResponse:
    """Whoever is signed in accepts with that account."""
    invitation, context = invitations.open_invitation(secret), {"title": _("Invitation to an audit")}
    if invitation is None:
        used = _("This link has been used or has expired. Ask an admin for a new one.")
        return render(request, "labs/account_form.html", context | {"intro": used}, status=404)
    person = request.user if request.user.is_authenticated else None
    form: Any = (Form if person else AcceptForm)(request.POST if request.method == "POST" else None)
    by_provider = not person and provider.is_chosen(request)
    if not person:
        form.provider_button = provider.instead_of_password()
    if by_provider:
        form.data = form.data.copy()
        for name in ("password", "password_again"):
            form.data[name], form.fields[name].required, form.fields[name].alternative = "", False, True
    if form.is_valid():
        try:
            if by_provider:
                username = unsaved_account(name=invitation.name, username=form.cleaned_data["username"]).username
                return provider.set_out(request, _accepted_by_provider, invited=invitation.pk, username=username)
            member = invitations.accept_invitation(invitation=invitation, person=person, **form.cleaned_data)
        except Refusal as refusal:
            form.add_refusal(refusal)
        else:
            if not person:
                login(request, member.person, settings.AUTHENTICATION_BACKENDS[-1])
            request.session["lab"] = member.lab.slug
            return redirect("home")
    days = {"lab": invitation.lab, "start": say(invitation.valid_from), "end": say(invitation.valid_until)}
    intro = _("%(lab)s invites you to read its evidence from %(start)s until %(end)s. What you open is logged.") % days
    shown = {"intro": intro, "form": form, "submit_label": _("Accept")}
    return render(request, "review/invitation.html", context | shown, status=400 if form.errors else 200)


class VisitTable(Table):
    created_at = Column(_("When"), order_by="id")
    created_by = Column(_("Who"), orderable=False)
    title = Column(_("Page"), link=True, orderable=False)
    path = Column(_("Address of the page"), orderable=False)


def _auditors(request: Any) -> QuerySet:
    return Membership.objects.visible_to(request.actor).filter(role=Role.AUDITOR)


class VisitFilters(django_filters.FilterSet):
    member = django_filters.ModelChoiceFilter(queryset=_auditors, label=_("Who"))
    since = DayFilter("created_at", "gte", label=_("From"))
    until = DayFilter("created_at", "lt", label=_("Until"))


class VisitList(ListPage):
    model = Visit
    permission = Permission.ADMINISTER
    table = VisitTable
    filters = VisitFilters
    search = ("title", "path")
    title = _("What auditors opened")
    empty = _("Each page and file that an auditor opens is listed here.")

    def get_trail(self) -> list[Link]:
        return [link(_("Invitations"), "invitation-list")]
