from common.api.fields import RecordSerializer
from labs.api.base import Records
from labs.models import Instrument


class InstrumentSerializer(RecordSerializer):
    class Meta:
        model = Instrument
        fields = ("id", "code", "name", "manufacturer", "serial_number", "location", "in_service")


class Instruments(Records):
    """The lab's instruments."""

    queryset = Instrument.objects.all()
    serializer_class = InstrumentSerializer
    filterset_fields = ("code", "in_service")
