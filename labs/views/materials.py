from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from common.access import Permission
from common.forms.base import RecordForm
from common.listing import Column, Table
from common.views.base import Link, link
from common.views.reading import ListPage
from common.views.routes import prefilled
from common.views.writing import EditPage, FormPage
from labs.models import ReferenceMaterial
from labs.services import materials
from labs.views.evidence import DocumentedPage

FIELDS = (
    "name",
    "lot",
    "producer",
    "certificate",
    "value",
    "unit",
    "expanded_uncertainty",
    "k",
    "half_width",
    "expires_on",
)


class MaterialTable(Table):
    name = Column(_("Designation"), link=True)
    lot = Column(_("Lot"))
    value = Column(_("Reference value"), figure=True)
    unit = Column(_("Unit"))
    certificate = Column(_("Certificate"))
    expires_on = Column(_("Valid until"))
    status = Column(_("State"), orderable=False)


class MaterialList(ListPage):
    model = ReferenceMaterial
    table = MaterialTable
    search = ("name", "lot", "producer", "certificate")
    empty = _("Enter each lot with its certified value, its uncertainty and its expiry. Trueness checks use them.")

    def records(self) -> QuerySet:
        return super().records().select_related("lab")

    def get_actions(self) -> list[Link]:
        return [link(_("Add reference material"), "referencematerial-add", needs=Permission.RECORD, primary=True)]


class MaterialDetail(DocumentedPage):
    model = ReferenceMaterial
    fields = FIELDS[1:]

    def get_actions(self) -> list[Link]:
        edit = link(_("Edit"), "referencematerial-edit", self.record.pk, needs=Permission.RECORD)
        check = Link(
            _("Check trueness"), prefilled("trueness-add", reference_material=self.record.pk), Permission.RECORD
        )
        return [check] if self.record.locked else [edit, check]


class MaterialForm(RecordForm):
    rows = (
        ("name", "lot"),
        ("producer", "certificate"),
        ("value", "unit"),
        ("expanded_uncertainty", "k", "half_width"),
    )

    class Meta(RecordForm.Meta):
        model = ReferenceMaterial
        fields = FIELDS

    def shape(self) -> None:
        for name in self.rows[-1]:
            self.fields[name].alternative = True  # type: ignore[attr-defined]


class MaterialAdd(FormPage):
    model = ReferenceMaterial
    form_class = MaterialForm
    title = _("Add reference material")

    def save(self, data: dict[str, Any]) -> Any:
        return materials.add_material(actor=self.actor, **data)


class MaterialEdit(EditPage):
    model = ReferenceMaterial
    permission = Permission.RECORD
    form_class = MaterialForm

    def save(self, data: dict[str, Any]) -> Any:
        return materials.change_material(actor=self.actor, material=self.record, **data)
