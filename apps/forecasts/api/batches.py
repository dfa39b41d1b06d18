"""Re-evaluations of the catasto in the API. Their jobs are cancelled and resumed under /jobs/."""

from drf_spectacular.utils import extend_schema
from rest_framework import status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.roles import ARPA, STAFF
from apps.accounts.viewsets import ReadOnlyViewSet
from apps.forecasts.api.requests import ForecastBatchOrderSerializer, settings_of
from apps.forecasts.api.serializers import ForecastBatchListSerializer, ForecastBatchSerializer, ForecastRankSerializer
from apps.forecasts.filters import BatchFilters
from apps.forecasts.models import Batch, Forecast
from apps.forecasts.services.assessments import SITE_SETTINGS
from apps.forecasts.services.batches import start_batch


class BatchViewSet(ReadOnlyViewSet):
    """Le rivalutazioni del catasto. I siti non calcolabili sono in `job.failures`."""

    queryset = Batch.objects.select_related("job")
    filterset_class = BatchFilters
    read_roles = STAFF
    write_roles = ARPA

    def get_serializer_class(self) -> type[ForecastBatchListSerializer]:
        return ForecastBatchListSerializer if self.action == "list" else ForecastBatchSerializer

    @extend_schema(request=ForecastBatchOrderSerializer, responses={202: ForecastBatchSerializer})
    def create(self, request: Request) -> Response:
        order = self.validated(ForecastBatchOrderSerializer)
        batch = start_batch(self.user, settings_of(order.pop("settings", {}), SITE_SETTINGS), **order)
        return Response(ForecastBatchSerializer(batch).data, status.HTTP_202_ACCEPTED)

    @extend_schema(responses=ForecastRankSerializer(many=True), filters=False)
    @action(["get"], detail=True)
    def ranking(self, request: Request, pk: str) -> Response:
        """I siti calcolati finora, dal più esposto."""
        page = self.paginate_queryset(Forecast.objects.visible_to(self.user).ranking(self.get_object()))
        return self.get_paginated_response(ForecastRankSerializer(page, many=True).data)
