import threading
from collections.abc import Callable
from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiExample, OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework.decorators import action
from rest_framework.response import Response

from common.api.json import write_json
from common.api.schema import one_or_many
from common.api.series import SERIES_PARSERS
from common.errors import Invalid, Refusal
from common.messages import Message
from labs.api.base import IDEMPOTENCY_KEY, Records, created, created_response, keyed, read_rows
from labs.api.importing import TableUploadSerializer, imported, is_upload, rehearsed
from labs.selectors.codes import Codes
from labs.services.audit import check_batch_size
from uncertainty.api.statement_filters import IdFilter as IdFilter
from uncertainty.api.statement_filters import StatementFilters, StatementPages
from uncertainty.api.statement_serializers import (
    DraftStatementSerializer,
    MeasurementSerializer,
    RowOutcomeSerializer,
    StatementSerializer,
)
from uncertainty.api.statement_switches import SWITCHES, switched_on
from uncertainty.models import Statement
from uncertainty.services.importing import StatementImporter
from uncertainty.services.orders import Order, issue_order
from uncertainty.services.statements import (
    Measurement,
    draft_each,
    draft_statement,
    draft_statements,
    issue_each,
    issue_statements,
)
from uncertainty.snippets import FORMS, snippet_response
from uncertainty.views.statements import with_relations

_thread = threading.local()


def _single_reader() -> Any:
    """One for each thread: building its fields costs more than reading with them."""
    if not hasattr(_thread, "reader"):
        _thread.reader = MeasurementSerializer(context={})
    return _thread.reader


def _snippet(media_type: str, description: str) -> Any:
    return extend_schema(
        description=description,
        parameters=[OpenApiParameter("form", str, enum=FORMS, default="absolute")],
        responses={(200, media_type): OpenApiTypes.BINARY if media_type.endswith("pdf") else OpenApiTypes.STR},
    )


_EXAMPLE = {"procedure": "S-20846", "instrument": "UVF-1", "sample": "2026-0412", "value": "8,8"}


class Statements(Records):
    """Results with their uncertainty, as issued. They never change."""

    queryset = with_relations(Statement.objects.all())
    serializer_class = StatementSerializer
    filterset_class = StatementFilters
    pagination_class = StatementPages
    parser_classes = SERIES_PARSERS

    @property
    def stores_nothing(self) -> bool:
        return self.action == "create" and "dry_run" in switched_on(self.request)

    @extend_schema(
        request={
            "application/json": one_or_many("Measurements", MeasurementSerializer),
            "multipart/form-data": TableUploadSerializer,
        },
        responses={
            200: OpenApiResponse(one_or_many("DraftStatements", DraftStatementSerializer), "With `dry_run`."),
            201: one_or_many("Statements", StatementSerializer),
            207: OpenApiResponse(RowOutcomeSerializer(many=True), "With `partial`, also in a dry run."),
        },
        parameters=[
            IDEMPOTENCY_KEY,
            *(OpenApiParameter(name, bool, description=text) for name, text in SWITCHES.items()),
        ],
        examples=[OpenApiExample("Sulfur in diesel", _EXAMPLE, request_only=True)],
    )
    def create(self, request: Any) -> HttpResponse:
        """Issue a statement. A list or a file of up to 10,000 is a batch: all or nothing, answered in order."""
        switched = switched_on(request)
        dry_run = "dry_run" in switched
        if "partial" in switched:
            return self._each_row(dry_run)
        if is_upload(request):
            return self._file(dry_run)
        return self._batch(dry_run) if isinstance(request.data, list) else self._one(dry_run)

    def _reader(self) -> Callable[[Any], Measurement]:
        return MeasurementSerializer(context={"request": self.request}).measurement

    def _rows(self) -> dict[int, Measurement | Refusal]:
        check_batch_size(self.request.data)
        return read_rows(self.request.data, self._reader())

    def _respond(self, dry_run: bool, answer: Callable[[], Any]) -> HttpResponse:
        return Response(answer()) if dry_run else created(self.request, answer)

    def _one(self, dry_run: bool) -> HttpResponse:
        request, write = self.request, StatementSerializer().to_representation
        if dry_run:
            return Response(write(draft_statement(actor=request.actor, measurement=self._reader()(request.data))))
        data, reader = request.data, _single_reader()

        def read(codes: Codes) -> Measurement:
            reader.context["codes"] = codes
            return reader.measurement(data)

        order = Order(**keyed(request), read=read, answer=lambda statement: write_json(write(statement)))
        return created_response(issue_order(order))

    def _batch(self, dry_run: bool) -> HttpResponse:
        rows, make = self._rows(), draft_statements if dry_run else issue_statements
        write = StatementSerializer().to_representation
        return self._respond(dry_run, lambda: [write(each) for each in make(actor=self.request.actor, rows=rows)])

    def _each_row(self, dry_run: bool) -> HttpResponse:
        if not isinstance(self.request.data, list):
            raise Invalid(Message("This goes only with a JSON list."), field="partial")
        rows, make = self._rows(), draft_each if dry_run else issue_each
        write = RowOutcomeSerializer().to_representation
        response = self._respond(
            dry_run, lambda: [write(each) for each in make(actor=self.request.actor, rows=rows).items()]
        )
        response.status_code = 207
        return response

    def _file(self, dry_run: bool) -> HttpResponse:
        importer = StatementImporter(self.request.actor)
        if dry_run:
            return rehearsed(
                self.request, importer, lambda table: StatementSerializer(importer.draft(table), many=True).data
            )
        return imported(self.request, importer, StatementSerializer)

    def _answer(self, kind: str) -> HttpResponse:
        return snippet_response(self.get_object(), form=self.request.query_params.get("form", "absolute"), kind=kind)

    @_snippet("application/pdf", "The statement as a PDF that is sized to drop into a report.")
    @action(detail=True)
    def pdf(self, request: Any, pk: str) -> HttpResponse:
        return self._answer("pdf")

    @_snippet("text/html", "The statement as an HTML fragment.")
    @action(detail=True)
    def html(self, request: Any, pk: str) -> HttpResponse:
        return self._answer("html")

    @_snippet("text/plain", "The statement as plain text.")
    @action(detail=True)
    def text(self, request: Any, pk: str) -> HttpResponse:
        return self._answer("text")
