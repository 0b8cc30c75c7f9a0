from rest_framework import serializers

from common.api.fields import RecordSerializer
from common.api.records import gathered
from labs.api.base import Code, Records
from labs.api.evidence import ENTERED
from methods.models import Authorisation, Procedure


class AuthorisationSerializer(RecordSerializer):
    person = serializers.CharField(source="member")
    procedures = serializers.ListField(child=Code(Procedure), source="procedures.all")

    class Meta:
        model = Authorisation
        fields = (
            *ENTERED,
            "person",
            "every_procedure",
            "procedures",
            "valid_from",
            "valid_until",
            "competence",
            "revoked_at",
        )


class Authorisations(Records):
    """Who may sign for which procedures."""

    queryset = Authorisation.objects.select_related("member__person").prefetch_related(gathered("procedures"))
    serializer_class = AuthorisationSerializer
