from typing import Any

from django.utils.translation import gettext_lazy as _

from common.access import Permission
from common.errors import Invalid
from common.messages import Message
from common.views.writing import FormPage
from labs.jobs import start
from uncertainty import jobs
from uncertainty.budget_presenters import present_budget
from uncertainty.calc.budget import Budget, budget_rule, is_long, propagate, simulate
from uncertainty.forms.budgets import BudgetEstimateForm, FreeBudgetForm, budget_initial
from uncertainty.forms.estimates import validity_from
from uncertainty.models import Estimate
from uncertainty.services.budgets import estimate_from_budget
from uncertainty.views.estimates.adding import EstimatePage

PREVIEW_TRIALS = 1_000_000


def _complete(data: dict[str, Any]) -> Budget:
    if missing := data.pop("missing"):
        raise Invalid(
            Message("These inputs still need a value and an uncertainty: %(names)s.", names=", ".join(missing))
        )
    return data.pop("budget")


class BudgetEditor(FormPage):
    form_template = "uncertainty/budget_form.html"
    preview_template = "uncertainty/budget_preview.html"
    preview_hint = _("The budget appears here once every input has a value and an uncertainty.")
    is_wide = True

    def labels(self, data: dict[str, Any]) -> dict[str, str]:
        raise NotImplementedError

    def preview(self, data: dict[str, Any]) -> dict[str, Any] | None:
        if (budget := data["budget"]) is None:
            return None
        trials = data["trials"] and min(data["trials"], PREVIEW_TRIALS)
        while trials and is_long(budget, trials * 4):
            trials //= 10
        simulation = simulate(budget, trials=trials, seed=data["seed"] or 0) if trials else None
        return {"budget": present_budget(budget, simulation, **self.labels(data)), "is_short": trials != data["trials"]}


class BudgetCalculator(BudgetEditor):
    permission = Permission.READ
    form_class = FreeBudgetForm
    title = _("Budget")
    intro = _("A budget by the GUM, with Monte Carlo if you like. To release one, make it on the procedure's page.")
    submit_label = _("Make a PDF")
    done = _("The document is being made.")

    def labels(self, data: dict[str, Any]) -> dict[str, str]:
        return {"name": data["name"] or "y", "unit": data["unit"]}

    def save(self, data: dict[str, Any]) -> Any:
        budget = _complete(data)
        propagate(budget)
        run = {"budget": budget.to_json(), "trials": data["trials"], "seed": data["seed"]}
        return start(jobs.budget_sheet, actor=self.actor, title=str(self.title), **run, **self.labels(data))


class FromBudget(BudgetEditor, EstimatePage):
    approach = Estimate.Kind.BUDGET
    form_class = BudgetEstimateForm

    def get_initial(self) -> dict[str, Any]:
        _measurand, last = self.last_estimate()
        if last is None:
            return super().get_initial()
        rule: Any = last.rule
        run = {"trials": rule.simulation.trials, "seed": rule.simulation.seed} if rule.simulation else {}
        return (
            super().get_initial() | budget_initial(rule.budget) | run | {"mode": rule.mode, "interval": rule.interval}
        )

    def labels(self, data: dict[str, Any]) -> dict[str, str]:
        measurand = data["measurand"]
        return {"name": str(measurand), "unit": measurand.unit} if measurand else {"name": "y", "unit": ""}

    def save(self, data: dict[str, Any]) -> Any:
        budget, validity, measurand = _complete(data), validity_from(data), data.pop("measurand")
        assert validity is not None
        trials, seed = data.pop("trials"), data.pop("seed")
        if trials and is_long(budget, trials):
            # Refuse now what would fail after the run, while the form still has it.
            budget_rule(budget, mode=data["mode"], unit=measurand.unit, validity=validity)
            if data["mode"] == "model" and data["interval"] != "linear":
                raise Invalid(
                    Message("A Monte Carlo interval cannot follow inputs that come with each result."), field="interval"
                )
            self.done = _("The simulation is running.")
            place = {"procedure": self.record.pk, "measurand": measurand.pk, "validity": validity.to_json()}
            run = {"budget": budget.to_json(), "trials": trials, "seed": seed}
            return start(
                jobs.budget_estimate, actor=self.actor, title=f"Monte Carlo {self.record.code}", **place, **run, **data
            )
        simulation = simulate(budget, trials=trials, seed=seed) if trials else None
        return estimate_from_budget(
            actor=self.actor,
            procedure=self.record,
            measurand=measurand,
            budget=budget,
            validity=validity,
            simulation=simulation,
            **data,
        )
