from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from common.display import language, say
from common.errors import Invalid, about
from common.formatting import decimal_mark
from common.forms.fields import NumberField
from common.messages import Message
from common.tables import Options, Source, read_series
from common.views.routes import prefilled
from uncertainty.calc.own_data import Frame, Reference, Spike
from uncertainty.estimate_presenters import MODES
from uncertainty.forms.estimates import WithComponents, WithValidity, validity_from
from uncertainty.selectors.own_data import Holdings, Offer

_EXPERIMENTS = {
    "check": ("references",),
    "spike": ("values", "background", "u_background", "added", "u_added"),
    "method": ("values", "reference", "u_reference"),
}
_WAYS_TO_ENTER = {
    "spreads": (_("Add control chart"), "controlchart-add", "procedure"),
    "rounds": (_("Enter a round"), "proficiencytest-add", "only"),
    "references": (_("Check trueness"), "trueness-add", "procedure"),
}


def _picks(label: Any, help_text: Any = "", *, required: bool = False) -> forms.MultipleChoiceField:
    return forms.MultipleChoiceField(
        label=label, help_text=help_text, required=required, widget=forms.CheckboxSelectMultiple
    )


class OwnDataForm(WithComponents, WithValidity):
    field_order = ["measurand", "spreads", "experiment", "rounds", "u_assigned", "references"]

    def put_last(self) -> None:
        last = ["matrices", "low", "high", "k", "rounding", *self.folded]
        self.order_fields([*(name for name in self.fields if name not in last), *(n for n in self.fields if n in last)])


class RecordsForm(OwnDataForm):
    spreads = _picks(_("Intermediate precision"), _("Several are pooled if an F-test allows it."), required=True)
    references = _picks(_("Trueness checks"))
    scale = forms.ChoiceField(
        label=_("Over the range"), choices=[(name, MODES[name]) for name in ("relative", "absolute", "both")]
    )

    def shape(self) -> None:
        super().shape()
        holdings = self.measurand and Holdings(self.subject, self.measurand)
        self.offers: dict[str, Sequence[Offer]] = {
            name: getattr(holdings, name) if holdings else [] for name in _WAYS_TO_ENTER if name in self.fields
        }
        for name, offers in self.offers.items():
            self._offer_records(name, offers)
        self.put_last()

    def _offer_records(self, name: str, offers: Sequence[Offer]) -> None:
        field: Any = self.fields[name]
        field.choices = [(each.key, say(each.label)) for each in offers]
        if not offers:
            label, route, parameter = _WAYS_TO_ENTER[name]
            way = prefilled(route, **{parameter: self.subject.pk})
            field.help_text = format_html('{} <a href="{}">{}</a>', _("The procedure has none yet."), way, label)
        # All rounds are proposed, so that leaving a bad one out is a visible choice.
        field.initial = [each.key for each in offers[: {"rounds": None, "spreads": 1}.get(name, self.proposed_checks)]]

    proposed_checks = 1


class NordtestForm(RecordsForm):
    rounds = _picks(_("Proficiency tests"), _("Six or more. Without any, choose one trueness check instead."))
    u_assigned = NumberField(label=_("u of the assigned value, where a round has none"), required=False)

    proposed_checks = 0

    def shape(self) -> None:
        super().shape()
        self.set_unit("%", "u_assigned")
        self.fields["u_assigned"].alternative = True  # type: ignore[attr-defined]
        if all(each.figures.u_assigned is not None for each in self.offers["rounds"]):
            del self.fields["u_assigned"]
        if not self.offers["rounds"]:
            self.fields["references"].initial = [each.key for each in self.offers["references"][:1]]


class ReferencesForm(RecordsForm):
    correction = forms.ChoiceField(
        label=_("Correction of results"),
        choices=[
            ("none", _("None: the bias widens the uncertainty")),
            ("offset", _("Subtract the bias (one reference)")),
            ("factor", _("Divide by the recovery (one reference)")),
            ("line", _("By a line (several references)")),
        ],
    )


class RecoveryForm(RecordsForm):
    experiment = forms.ChoiceField(
        label=_("Recovery from"),
        choices=[("check", _("A reference material")), ("spike", _("Spiking")), ("method", _("A reference method"))],
    )
    values = forms.CharField(label=_("Results"), widget=forms.Textarea({"rows": 4}))
    background = NumberField(label=_("Content before spiking"))
    u_background = NumberField(label=_("Its standard uncertainty"))
    added = NumberField(label=_("Amount added"))
    u_added = NumberField(label=_("Its standard uncertainty"))
    reference = NumberField(label=_("Result of the reference method"))
    u_reference = NumberField(label=_("Its standard uncertainty"))
    correction = forms.ChoiceField(
        label=_("Correction of results"),
        choices=[
            ("none", _("None: the bias widens the uncertainty")),
            ("factor", _("Divide by the recovery (one reference)")),
        ],
    )

    field_order = [
        *OwnDataForm.field_order,
        *dict.fromkeys(name for names in _EXPERIMENTS.values() for name in names if name != "references"),
    ]
    rows = (*RecordsForm.rows, ("background", "u_background"), ("added", "u_added"), ("reference", "u_reference"))
    reshaping = ("measurand", "experiment")

    def shape(self) -> None:
        super().shape()
        self.set_unit(self.unit, *_EXPERIMENTS["spike"][1:], *_EXPERIMENTS["method"][1:])
        wanted = _EXPERIMENTS.get((self.data if self.is_bound else self.initial).get("experiment", "check"), ())
        for name in {name for names in _EXPERIMENTS.values() for name in names} - set(wanted):
            del self.fields[name]


class HorwitzForm(OwnDataForm):
    justification = forms.CharField(label=_("Justification"), max_length=2000, widget=forms.Textarea({"rows": 3}))

    field_order = ["measurand", "absolute", "relative", "justification"]


class LiteratureForm(HorwitzForm):
    absolute = NumberField(label=_("Constant part of u"), required=False)
    relative = NumberField(label=_("Proportional part of u"), required=False)

    rows = (*HorwitzForm.rows, ("absolute", "relative"))

    def shape(self) -> None:
        super().shape()
        self.set_unit(self.unit, "absolute")
        self.set_unit("%", "relative")
        self.fields["justification"].help_text = _("Name the source. It is printed in the note of each statement.")


def _experiment(data: dict[str, Any], unit: str) -> Reference | Spike | None:
    kind = data.pop("experiment", "check")
    if kind == "check":
        return None
    text, *figures = (data.pop(name) for name in _EXPERIMENTS[kind])
    if not text or None in figures:
        raise Invalid(Message("Fill in the experiment's results and figures."))
    with about("values"):
        values = read_series(Source(text), unit=unit, options=Options(typed_mark=decimal_mark(language()))).values
    return Spike(values, *figures) if kind == "spike" else Reference(values, *figures)


def own_data_inputs(data: dict[str, Any]) -> dict[str, Any] | None:
    """The arguments of `estimate_from_own_data`. None while the form is incomplete."""
    validity, measurand, k = validity_from(data), data["measurand"], data.pop("k")
    if not (validity and measurand) or k is None:
        return None
    frame = Frame(
        measurand.unit, k, validity, tuple(data.pop("extra")), data.pop("includes_sampling"), data.pop("omitted")
    )
    typed = _experiment(data, measurand.unit)
    return data | {"frame": frame} | ({"typed": typed} if typed else {})
