from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from common.access import Permission
from common.forms.base import Form, RecordForm
from common.listing import Column, Table
from common.views.base import Link, link
from common.views.reading import ListPage
from common.views.writing import FormPage
from labs.models import Token
from labs.services import tokens
from labs.views.people import show_once


class TokenTable(Table):
    name = Column(_("Name"))
    scope = Column(_("Rights"))
    created_by = Column(_("Made by"))
    expires_on = Column(_("Valid until"))
    status = Column(_("State"), order_by="revoked")

    def render_status(self, value: Any, record: Token) -> str:
        if not record.is_current:
            return format_html("{}", value)
        return format_html('{} <a href="{}">{}</a>', value, reverse("token-revoke", args=[record.pk]), _("Revoke"))

    def value_status(self, value: Any) -> Any:
        return value


class TokenList(ListPage):
    model = Token
    permission = Permission.ADMINISTER
    table = TokenTable
    search = ("name",)
    empty = _("A token lets a LIMS or another program issue statements for this lab.")

    def records(self) -> QuerySet:
        return super().records().select_related("lab")

    def get_actions(self) -> list[Link]:
        return [link(_("API documentation"), "api-docs"), link(_("Add token"), "token-add", primary=True)]


class TokenForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = Token
        fields = ("name", "scope", "expires_on")


class TokenAdd(FormPage):
    model = Token
    permission = Permission.ADMINISTER
    form_class = TokenForm
    title = _("Add token")

    def get_initial(self) -> dict[str, Any]:
        return {"expires_on": self.actor.lab.today() + tokens.DEFAULT_LIFE}

    def save(self, data: dict[str, Any]) -> Any:
        token, secret = tokens.create_token(actor=self.actor, **data)
        intro = _("Copy the token now. Messwerk keeps only its hash and cannot show it again.")
        return show_once(self, title=token.name, intro=intro, secret=secret, back=token.get_absolute_url())


class TokenRevoke(FormPage):
    model = Token
    permission = Permission.ADMINISTER
    form_class = Form
    title = _("Revoke token")
    intro = _("Programs that use this token are refused from now on. This cannot be undone.")
    submit_label = _("Revoke")

    def save(self, data: dict[str, Any]) -> Any:
        return tokens.revoke_token(actor=self.actor, token=self.record)
