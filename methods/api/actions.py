from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.response import Response

from common.api.fields import RecordSerializer, Strict
from common.errors import Invalid
from common.messages import Message
from labs.api.base import Code, Entered
from labs.api.evidence import ENTERED
from labs.models import CorrectiveAction
from methods.models import Procedure
from methods.services import actions
from methods.views.actions import FIELDS as ACTION_FIELDS
from methods.views.actions import failure_models


class FailureSerializer(Strict):
    kind = serializers.CharField(help_text="Such as `interlab.proficiencytest`.")
    id = serializers.IntegerField(min_value=1, max_value=2**62)


class CorrectiveActionSerializer(RecordSerializer):
    procedures = serializers.ListField(child=Code(Procedure), required=False, write_only=True)
    failure = FailureSerializer(required=False, write_only=True, help_text="The record that it answers.")
    affected = serializers.StringRelatedField(many=True, read_only=True, help_text="The codes of its procedures.")  # type: ignore[var-annotated]

    class Meta:
        model = CorrectiveAction
        fields = (
            *ENTERED,
            *ACTION_FIELDS,
            "procedures",
            "failure",
            "affected",
            "continuation",
            "signature",
            "revision",
        )


class ActionChangeSerializer(RecordSerializer):
    revision = serializers.IntegerField(help_text="The one that was read; a stale one is refused.")

    class Meta:
        model = CorrectiveAction
        fields = (*ACTION_FIELDS, "revision")
        extra_kwargs = {"title": {"required": False}}


class CorrectiveActions(Entered):
    """Cause, action and effect on past results. They are signed off in the browser."""

    queryset = CorrectiveAction.objects.prefetch_related("affected__procedure")
    serializer_class = CorrectiveActionSerializer

    def enter(self, given: dict[str, Any]) -> CorrectiveAction:
        actor = self.request.actor
        if named := given.get("failure"):
            model = failure_models().get(named["kind"])
            given["failure"] = model and model.objects.visible_to(actor).filter(pk=named["id"]).first()
            if not given["failure"]:
                raise Invalid(Message("This lab has no such record."), field="failure")
        return actions.open_action(actor=actor, **given)

    @extend_schema(request=ActionChangeSerializer)
    def partial_update(self, request: Any, pk: str) -> Response:
        given = ActionChangeSerializer().read(request.data)
        return Response(
            self.get_serializer(actions.change_action(actor=request.actor, record=self.get_object(), **given)).data
        )
