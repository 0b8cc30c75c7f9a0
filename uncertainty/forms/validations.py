from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.display import say, with_unit
from common.formatting import round_significant
from common.forms.base import Form
from common.forms.fields import NumberField
from methods.models import Measurand, ScopeEntry
from uncertainty.calc.validation import CRITERIA, WRITTEN, criteria_for
from uncertainty.models import Validation
from uncertainty.selectors.proofs import Proofs
from uncertainty.services.validations import WAIVER
from uncertainty.validation_presenters import requirement_text


class PlanForm(Form):
    measurand = forms.ModelChoiceField(Measurand.objects.none(), label=_("Measurand"))
    kind = forms.ChoiceField(label=_("Kind"), choices=Validation.Kind)
    purpose = forms.CharField(
        label=_("Purpose"),
        max_length=2000,
        widget=forms.Textarea({"rows": 2}),
        help_text=_("What the results are used for, and which limit they are held against."),
    )

    rows: Any = (("measurand", "kind"), *((f"text_{name}", f"limit_{name}") for name in CRITERIA))
    reshaping = ("measurand", "kind")

    def unit(self) -> str:
        chosen = self.offer("measurand", Measurand.objects.filter(scope_entries__procedure=self.subject).distinct())
        return chosen.unit if chosen else ""

    def shape(self) -> None:
        unit, kind = self.unit(), (self.data if self.is_bound else self.initial).get("kind")
        self.criteria = criteria_for(yes_no=kind == Validation.Kind.YES_NO)
        for each in self.criteria:
            self.fields[f"text_{each.name}"] = forms.CharField(
                label=say(each.title), max_length=500, initial=say(each.proposal), widget=forms.Textarea({"rows": 2})
            )
            if each.figure:
                label = _("%(figure)s at most") % {"figure": say(each.figure)}
                self.fields[f"limit_{each.name}"] = NumberField(label=label, required=False)
                self.set_unit("%" if each.in_percent else unit, f"limit_{each.name}")

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        names = [each.name for each in self.criteria]
        requirements = {name: (data.pop(f"text_{name}", ""), data.pop(f"limit_{name}", None)) for name in names}
        return data | {"requirements": requirements}


class ChangePlanForm(PlanForm):
    def __init__(self, *args: Any, instance: Validation, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)

    def unit(self) -> str:
        del self.fields["measurand"]
        return self.subject.measurand.unit

    def shape(self) -> None:
        super().shape()
        self.fields["reason"] = forms.CharField(
            label=_("Reason"),
            required=False,
            max_length=2000,
            help_text=_("Needed where a criterion that has been answered changes. That criterion is then open again."),
        )


def plan_initial(validation: Validation) -> dict[str, Any]:
    initial: dict[str, Any] = {"kind": validation.kind, "purpose": validation.purpose}
    for name, requirement in validation.requirements.items():
        initial |= {f"text_{name}": requirement["text"], f"limit_{name}": validation.limit(name)}
    return initial


class FindingForm(Form):
    criterion = forms.ChoiceField(label=_("Criterion"))
    entry = forms.ModelChoiceField(ScopeEntry.objects.none(), label=_("Scope"))
    evidence = forms.ChoiceField(label=_("Evidence"), widget=forms.RadioSelect)
    text = forms.CharField(
        label=_("Finding or reason"),
        required=False,
        max_length=4000,
        widget=forms.Textarea({"rows": 3}),
        help_text=_("Needed without a record. Files can be attached afterwards."),
    )

    rows = (("criterion", "entry"),)
    reshaping = ("criterion", "entry")

    def shape(self) -> None:
        validation, fields = self.subject, self.fields
        fields["criterion"].choices = [(each.name, say(each.title)) for each in validation.criteria]  # type: ignore[attr-defined]
        entry = self.offer("entry", validation.procedure.scope.filter(measurand=validation.measurand))
        name = (self.data if self.is_bound else self.initial).get("criterion")
        criterion = next((each for each in validation.criteria if each.name == name), validation.criteria[0])
        fields["criterion"].help_text = requirement_text(validation, criterion, validation.requirements[criterion.name])
        choices: list[tuple[str, Any]] = []
        for proof in Proofs(validation, criterion, entry.span).all() if entry else ():
            label = say(proof.label)
            if proof.figure is not None:
                label += f" → {with_unit(round_significant(proof.figure, 3), validation.unit_of(criterion))}"
            choices.append((proof.key, label))
        if not choices and criterion.accepts != (WRITTEN,):
            fields["evidence"].help_text = _("No record fits this criterion, matrix and range yet.")
        if WRITTEN in criterion.accepts:
            choices.append((WRITTEN, _("Met, as written below")))
        fields["evidence"].choices = [*choices, (WAIVER, _("Waived, for the reason below"))]  # type: ignore[attr-defined]
