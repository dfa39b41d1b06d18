"""Declarations of locked roofs in the API."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.roles import ARPA, EVERYONE, Role
from apps.accounts.viewsets import ReadOnlyViewSet
from apps.catasto.forms.positions import POSITION_FIELDS, PositionSerializerFields
from apps.common.api import RecordSerializer, StrictSerializer, VisibleRelatedField
from apps.dossiers.filters import LockedRoofFilters
from apps.dossiers.models import Dossier, LockedRoof
from apps.dossiers.models.roofs import MAX_TEXT_CHARS
from apps.dossiers.services.roofs import decide_roof, declare_roof


class LockedRoofSerializer(PositionSerializerFields, RecordSerializer):
    dossier = VisibleRelatedField(queryset=Dossier.objects.all())

    class Meta:
        model = LockedRoof
        fields = [
            *("id", "dossier", "name", "measures", *POSITION_FIELDS, "latitude", "longitude"),
            *("declared_at", "state", "reason", "decided_at"),
        ]
        read_only_fields = ["reason"]


class RoofDecisionSerializer(StrictSerializer):
    accept = serializers.BooleanField()
    reason = serializers.CharField(max_length=MAX_TEXT_CHARS, help_text="Lo legge anche il gestore.")


class LockedRoofViewSet(ReadOnlyViewSet):
    """Le coperture che un gestore dichiara non accessibili. Contano solo se l'agenzia le accoglie."""

    queryset = LockedRoof.objects.all()
    serializer_class = LockedRoofSerializer
    filterset_class = LockedRoofFilters
    read_roles = EVERYONE
    write_roles = (Role.GESTORE,)

    def create(self, request: Request) -> Response:
        body = self.validated(LockedRoofSerializer)
        roof = declare_roof(self.user, body["dossier"], LockedRoof(**body))
        return Response(self.get_serializer(roof).data, status.HTTP_201_CREATED)

    @extend_schema(request=RoofDecisionSerializer)
    @action(["post"], detail=True, write_roles=ARPA)
    def decide(self, request: Request, pk: str) -> Response:
        """Accogliendola, la copertura dell'edificio che sta in quel punto risulta chiusa."""
        decide_roof(self.user, self.get_object(), **self.validated(RoofDecisionSerializer))
        return self.reread_response()
