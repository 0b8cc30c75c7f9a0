from common.api.fields import RecordSerializer
from labs.api.base import Records
from labs.models import AuditEntry


class AuditEntrySerializer(RecordSerializer):
    class Meta:
        model = AuditEntry
        exclude = ("lab",)


class AuditTrail(Records):
    """Every change, hash-chained."""

    queryset = AuditEntry.objects.all()
    serializer_class = AuditEntrySerializer
    filterset_fields = ("kind", "action")
