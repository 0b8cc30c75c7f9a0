from typing import Any

from django import forms
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common.access import Permission
from common.forms.base import Form
from common.views.base import Link, link
from common.views.writing import FormPage
from labs.models.labs import LANGUAGES
from labs.services.people import choose_daily_mail, own_membership


class AccountForm(Form):
    email = forms.EmailField(label=_("E-mail address"), required=False)
    mail_language = forms.ChoiceField(
        label=_("Daily e-mail for this lab"),
        required=False,
        choices=[("", _("None")), *LANGUAGES],
        help_text=_("The list of the home page, on days when something is suspended, due or unsigned."),
    )


class Account(FormPage):
    permission = Permission.READ
    form_class = AccountForm
    title = _("My account")

    def get_actions(self) -> list[Link]:
        return [link(_("Change password"), "password-change")]

    def get_initial(self) -> dict[str, Any]:
        return {"email": self.actor.person.email, "mail_language": own_membership(self.actor).mail_language}

    def save(self, data: dict[str, Any]) -> Any:
        choose_daily_mail(actor=self.actor, **data)
        return reverse("account")
