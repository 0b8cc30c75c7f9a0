from typing import Any

from django.db.models import Prefetch
from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from common.access import Permission
from common.api.fields import Date, NoticeSerializer, RecordSerializer, Sentence, Strict, Text, figure
from common.api.series import SERIES_PARSERS
from common.errors import Invalid
from common.messages import Message
from common.uploads import read_upload
from interlab import jobs
from interlab.api.proficiency import ProficiencyTestSerializer
from interlab.api.results import LevelSerializer, ResultsSerializer, levels_from
from interlab.forms.studies import STUDY_FIELDS
from interlab.models import Exclusion, Study, StudyLevel
from interlab.selectors.studies import StudyView
from interlab.services import studies
from labs.api.base import IDEMPOTENCY_KEY, Records, created
from labs.api.evidence import ENTERED
from labs.api.jobs import JobSerializer, accepted
from labs.jobs import start
from labs.services.attachments import attach
from labs.services.audit import writing
from methods.api.judged import JudgedInput


class DecidedExclusionSerializer(RecordSerializer):
    lab = serializers.CharField(source="participant")
    level = serializers.CharField(source="level.name", allow_null=True)

    class Meta:
        model = Exclusion
        fields = (*ENTERED, "lab", "level", "reason")


class StudySerializer(RecordSerializer):
    exclusions = DecidedExclusionSerializer(many=True)

    class Meta:
        model = Study
        fields = (*ENTERED, *STUDY_FIELDS, "finished_at", "exclusions")


class AddedStudySerializer(StudySerializer):
    warnings = NoticeSerializer(many=True, source="notices", help_text="What the reader skipped or assumed.")

    class Meta:
        model = Study
        fields = (*StudySerializer.Meta.fields, "warnings")


class NewStudySerializer(ResultsSerializer, RecordSerializer):
    class Meta:
        model = Study
        fields = (*STUDY_FIELDS, *ResultsSerializer._declared_fields)


class DecisionSerializer(Strict):
    lab = Text(max_length=100)
    level = Text(max_length=100, required=False, help_text="All levels, if left out.")
    reason = Text(max_length=2000)


class ScoreSerializer(serializers.Serializer):
    lab = serializers.CharField()
    value = figure()
    z = figure("z′ if `uses_z_prime`.")
    rating = serializers.CharField(allow_null=True)


class RoundSerializer(serializers.Serializer):
    assigned = serializers.FloatField(source="consensus.robust_mean")
    robust_sd = serializers.FloatField(source="consensus.robust_sd")
    u_assigned = serializers.FloatField(source="consensus.u_assigned")
    sigma_pt = figure()
    uses_z_prime = serializers.BooleanField()
    scores = ScoreSerializer(many=True)
    warnings = NoticeSerializer(many=True)


class ProposalSerializer(serializers.Serializer):
    lab = serializers.CharField()
    reason = Sentence()


class EvaluatedLevelSerializer(serializers.Serializer):
    name = serializers.CharField()
    before = LevelSerializer(allow_null=True, help_text="With all results.")
    after = LevelSerializer(allow_null=True, help_text="After the exclusions.")
    proposals = ProposalSerializer(many=True)
    round = RoundSerializer(allow_null=True)
    warnings = NoticeSerializer(many=True, source="all_notices")


class SheetSerializer(Strict):
    participant = Text(max_length=100, required=False, help_text="All of them as a ZIP, if left out.")


class OwnResultSerializer(JudgedInput):
    measured_on = Date()


class Studies(Records):
    """Ring trials and studies of intermediate precision. An approver finishes them in the browser."""

    queryset = Study.objects.prefetch_related(Prefetch("exclusions__level", StudyLevel.objects.defer("results")))
    serializer_class = StudySerializer
    filterset_fields = ("kind",)
    parser_classes = SERIES_PARSERS

    @extend_schema(request=NewStudySerializer, responses={201: AddedStudySerializer}, parameters=[IDEMPOTENCY_KEY])
    def create(self, request: Any) -> HttpResponse:
        actor, given = request.actor, NewStudySerializer().read(request.data)
        file = given.get("file") and read_upload(given["file"])
        levels, notices = levels_from(given, actor.lab.zone, given.get("unit") or None)

        def stored() -> Any:
            with writing(actor, Permission.RECORD):
                study = studies.add_study(actor=actor, levels=levels, **given)
                if file:
                    attach(actor=actor, record=study, name=file.name, content=file.content)
            study.notices = notices  # type: ignore[attr-defined]
            return AddedStudySerializer(study).data

        return created(request, stored)

    @extend_schema(responses=EvaluatedLevelSerializer(many=True), filters=False)
    @action(detail=True, pagination_class=None)
    def evaluation(self, request: Any, pk: str) -> Response:
        """Each level before and after the exclusions, with proposals and scores."""
        return Response(EvaluatedLevelSerializer(StudyView(self.get_object()).levels, many=True).data)

    @extend_schema(
        request=DecisionSerializer, responses={201: DecidedExclusionSerializer}, parameters=[IDEMPOTENCY_KEY]
    )
    @action(detail=True, methods=["post"])
    def exclusions(self, request: Any, pk: str) -> HttpResponse:
        study, given = self.get_object(), DecisionSerializer().read(request.data)
        level = study.levels.filter(name=given["level"]).first() if "level" in given else None
        if "level" in given and level is None:
            raise Invalid(Message("This lab has no such record."), field="level")
        decided = {"study": study, "participant": given["lab"], "level": level, "reason": given["reason"]}
        return created(
            request, lambda: DecidedExclusionSerializer(studies.exclude(actor=request.actor, **decided)).data
        )

    @extend_schema(
        request=OwnResultSerializer,
        responses={201: ProficiencyTestSerializer(many=True)},
        parameters=[IDEMPOTENCY_KEY],
        filters=False,
    )
    @action(detail=True, methods=["post"], url_path="proficiency-tests", pagination_class=None)
    def proficiency_tests(self, request: Any, pk: str) -> HttpResponse:
        """Turn the lab's own results in a finished ring trial into proficiency tests."""
        study, given = self.get_object(), OwnResultSerializer(context={"request": request}).read(request.data)
        return created(
            request,
            lambda: (
                ProficiencyTestSerializer(
                    studies.proficiency_from_study(actor=request.actor, study=study, **given), many=True
                ).data
            ),
        )

    @extend_schema(request=None, responses={202: JobSerializer})
    @action(detail=True, methods=["post"])
    def report(self, request: Any, pk: str) -> HttpResponse:
        """Start the job that makes the PDF report."""
        study = self.get_object()
        return accepted(start(jobs.study_report, actor=request.actor, title=study.title, study=study.pk))

    @extend_schema(request=SheetSerializer, responses={202: JobSerializer})
    @action(detail=True, methods=["post"])
    def sheets(self, request: Any, pk: str) -> HttpResponse:
        """Start the job that makes the participants' sheets."""
        study, given = self.get_object(), SheetSerializer().read(request.data)
        if given and given["participant"] not in StudyView(study).participants:
            raise Invalid(
                Message("The study has no participant “%(name)s”.", name=given["participant"]), field="participant"
            )
        return accepted(start(jobs.study_sheets, actor=request.actor, title=study.title, study=study.pk, **given))
