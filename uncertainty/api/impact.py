from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema

from labs.api.base import Listed
from uncertainty.api.statement_serializers import StatementSerializer
from uncertainty.models import Statement
from uncertainty.selectors.impact import FAULT_MODELS, impact_of
from uncertainty.views.statements import with_relations


@extend_schema(tags=["impact"])
class TouchedStatements(Listed):
    """The statements that a fault touches. `kind` is such as `interlab.proficiencytest` or `labs.instrumentevent`."""

    queryset = Statement.objects.all()
    serializer_class = StatementSerializer

    def filter_queryset(self, queryset: Any) -> QuerySet:
        model = FAULT_MODELS.get(self.kwargs["kind"])
        impact = model and impact_of(
            get_object_or_404(model.objects.visible_to(self.request.actor), pk=self.kwargs["id"])
        )
        if not impact:
            raise Http404
        return super().filter_queryset(with_relations(impact.statements))
