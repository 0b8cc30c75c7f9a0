"""The page of a record that has attachments and signatures."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from common.access import Permission
from common.views.base import Link, link
from common.views.reading import DetailPage
from labs.models import Evidence


class DocumentedPage(DetailPage):
    template_name = "labs/documented.html"

    def get_actions(self) -> list[Link]:
        record = self.record
        if not isinstance(record, Evidence) or record.voided_at:
            return []
        needs = Permission.SIGN if record.voiding_needs_signature else Permission.RECORD
        return [link(_("Void"), f"{record._meta.model_name}-void", record.pk, needs=needs)]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(may_attach=self.actor.may(self.record.attaching), **kwargs)
