"""What happens to instruments and procedures."""

from common.api.fields import DateTime, RecordSerializer
from labs.api.base import Code, Entered
from labs.api.evidence import ENTERED, VOIDED, EventFilters, InstrumentEventSerializer
from labs.models import InstrumentEvent
from labs.services.instruments import record_event
from methods.api.judged import ProcedureFilters
from methods.api.voiding import Voidable
from methods.models import Procedure, ProcedureChange
from methods.services.procedures import record_change


class InstrumentEvents(Voidable):
    """A repair, rebuild or firmware change suspends the instrument until it is verified again."""

    queryset = InstrumentEvent.objects.select_related("instrument")
    serializer_class = InstrumentEventSerializer
    filterset_class = EventFilters
    service = staticmethod(record_event)


class ProcedureChangeSerializer(RecordSerializer):
    procedure = Code(Procedure)
    at = DateTime(required=False, help_text="Now, if left out.")

    class Meta:
        model = ProcedureChange
        fields = (*ENTERED, "procedure", "kind", "at", "note", *VOIDED)


class ProcedureChanges(Entered):
    """A change suspends the procedure until a new check and a new release."""

    queryset = ProcedureChange.objects.select_related("procedure")
    serializer_class = ProcedureChangeSerializer
    filterset_class = ProcedureFilters
    service = staticmethod(record_change)
