from typing import Any

from labs.actors import Actor
from methods.models import PrecisionStatement, Procedure, ScopeEntry


def matrices_in_use(actor: Actor) -> set[str]:
    return {
        matrix
        for model in (PrecisionStatement, ScopeEntry)
        for matrix in model.objects.visible_to(actor).exclude(matrix="").values_list("matrix", flat=True)
    }


def proposed_scope(procedure: Procedure) -> dict[str, Any]:
    """The first matrix and range that the method has figures for and the scope lacks."""
    taken = {(entry.measurand_id, entry.matrix.casefold()) for entry in procedure.scope.all()}
    for measurand in procedure.method.measurands.all():
        for precision in measurand.precision():
            if not any(pk == measurand.pk and precision.matrix.casefold() in ("", matrix) for pk, matrix in taken):
                low, high = (end if end.is_finite() else None for end in precision.bounds)
                return {"measurand": measurand.pk, "matrix": precision.matrix, "low": low, "high": high}
    return {}
