"""The fees for pareri in the API."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.roles import STAFF, Role
from apps.accounts.viewsets import ReadOnlyViewSet
from apps.common.api import RecordSerializer, StrictSerializer
from apps.dossiers.filters import FeeFilters
from apps.dossiers.models import Fee
from apps.dossiers.services import fees


class FeeSerializer(RecordSerializer):
    tariff_eur = serializers.FloatField()
    amount_eur = serializers.FloatField(help_text="Quanto è dovuto, o è stato pagato.")

    class Meta:
        model = Fee
        fields = ["id", "dossier", "tariff_eur", "amount_eur", "joint", "state", "paid_on", "reference"]


class FeeSettlementSerializer(StrictSerializer):
    settlement = serializers.ChoiceField(["paid", "exempt", "due"], source="state")
    day = serializers.DateField(required=False, help_text="Il giorno del pagamento.")
    reference = serializers.CharField(max_length=200, allow_blank=True, default="", help_text="Estremi, o motivo.")


class FeeViewSet(ReadOnlyViewSet):
    """I contributi per i pareri (art. 54 del D.Lgs. 259/2003)."""

    queryset = Fee.objects.all()
    serializer_class = FeeSerializer
    filterset_class = FeeFilters
    read_roles = (*STAFF, Role.GESTORE)
    write_roles = STAFF

    @extend_schema(request=FeeSettlementSerializer)
    @action(detail=True, methods=["post"])
    def settle(self, request: Request, pk: str) -> Response:
        """Registra il pagamento o l'esenzione, oppure li annulla."""
        fee = fees.settle(self.user, self.get_object(), **self.validated(FeeSettlementSerializer))
        return Response(self.get_serializer(fee).data)
