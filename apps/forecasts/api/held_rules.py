"""The rules that forecasts hold, in the API."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.roles import ARPA, STAFF
from apps.accounts.viewsets import ReadOnlyViewSet
from apps.forecasts.api.requests import EvidenceSerializer, ForecastPlaceRuleSerializer
from apps.forecasts.filters import HeldRuleFilters
from apps.forecasts.models import HeldRule
from apps.forecasts.services import place_facts


class HeldRuleSerializer(serializers.ModelSerializer[HeldRule]):
    rule = ForecastPlaceRuleSerializer()

    class Meta:
        model = HeldRule
        fields = ["id", "forecast", "name", "rule", "state", "reason", "decided_at", "decided_by"]


class HeldRuleViewSet(ReadOnlyViewSet):
    """Ciò che è stato detto di un luogo in una sola previsione. Finché non si decide, vale dove è più cautelativo."""

    queryset = HeldRule.objects.all()
    serializer_class = HeldRuleSerializer
    filterset_class = HeldRuleFilters
    read_roles = STAFF
    write_roles = ARPA

    @extend_schema(request=EvidenceSerializer)
    @action(["post"], detail=True)
    def promote(self, request: Request, pk: str) -> Response:
        """Registra l'indicazione nel catasto."""
        place_facts.promote(self.user, self.get_object(), **self.validated(EvidenceSerializer))
        return self.reread_response()

    @extend_schema(request=EvidenceSerializer)
    @action(["post"], detail=True)
    def dismiss(self, request: Request, pk: str) -> Response:
        """Scarta l'indicazione, con il motivo."""
        place_facts.dismiss(self.user, self.get_object(), **self.validated(EvidenceSerializer))
        return self.reread_response()
