"""Monte Carlo runs that take longer than a page may."""

from typing import Any

from common import clock
from common.access import Permission
from common.api.json import write_json
from common.pdf import render_pdf
from labs.jobs import File, Run, job
from methods.models import Measurand, Procedure
from uncertainty.budget_presenters import present_budget
from uncertainty.calc.budget import Budget, Simulation, simulate
from uncertainty.calc.validity import Validity
from uncertainty.services.budgets import estimate_from_budget


def _simulated(run: Run, budget: Budget, trials: int | None, seed: int) -> Simulation | None:
    return simulate(budget, trials=trials, seed=seed, progress=run.progress) if trials else None


@job("budget-estimate")
def budget_estimate(
    run: Run, *, procedure: int, measurand: int, budget: Any, validity: Any, trials: int, seed: int, **options: Any
) -> str:
    read = Budget.from_json(budget)
    simulation = _simulated(run, read, trials, seed)
    run.begin_writing(Permission.MANAGE)
    return estimate_from_budget(
        actor=run.actor,
        procedure=Procedure.objects.visible_to(run.actor).get(pk=procedure),
        measurand=Measurand.objects.visible_to(run.actor).get(pk=measurand),
        budget=read,
        validity=Validity.from_json(validity),
        simulation=simulation,
        **options,
    ).get_absolute_url()


@job("budget-sheet")
def budget_sheet(run: Run, *, budget: Any, trials: int | None, seed: int, name: str, unit: str) -> File:
    read = Budget.from_json(budget)
    shown = present_budget(read, _simulated(run, read, trials, seed), name=name, unit=unit)
    context = {"budget": shown, "name": name, "lab": run.actor.lab, "now": clock.now()}
    return File(
        "Budget.pdf",
        render_pdf("uncertainty/budget_pdf.html", context, stylesheet="pdf/document.css"),
        "application/pdf",
    )


@job("budget-answer")
def budget_json(run: Run, *, budget: Any, trials: int, seed: int) -> File:
    # Imported here, since that route starts this job.
    from uncertainty.api.budget import budget_answer

    read = Budget.from_json(budget)
    return File("budget.json", write_json(budget_answer(read, _simulated(run, read, trials, seed))), "application/json")
