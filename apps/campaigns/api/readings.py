"""A campaign's sources, points and readings in the API."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.roles import ARPA, STAFF
from apps.accounts.viewsets import RecordViewSet
from apps.campaigns import filters
from apps.campaigns.api import serializers
from apps.campaigns.models import BroadbandReading, NarrowbandReading, Point, Source
from apps.campaigns.rules.findings import judge_point
from apps.campaigns.selectors.inputs import gather, load
from apps.campaigns.services import points, readings, sources
from apps.campaigns.services.repeats import repeat_warnings


class _PartViewSet(mixins.DestroyModelMixin, RecordViewSet):
    read_roles = STAFF
    write_roles = ARPA


class SourceViewSet(_PartViewSet):
    queryset = Source.objects.select_related("impianto")
    serializer_class = serializers.CampaignSourceSerializer
    filterset_class = filters.SourceFilters

    def save(self, row: Source, extra: dict[str, Any]) -> Source:
        return sources.save_source(self.user, row)

    def perform_destroy(self, instance: Source) -> None:
        sources.delete_source(self.user, instance)


class PointViewSet(_PartViewSet):
    queryset = Point.objects.all()
    serializer_class = serializers.CampaignPointSerializer
    filterset_class = filters.PointFilters

    def save(self, row: Point, extra: dict[str, Any]) -> Point:
        return points.save_point(self.user, row)

    def perform_destroy(self, instance: Point) -> None:
        points.delete_point(self.user, instance)

    @extend_schema(responses=serializers.PointFindingSerializer)
    @action(["get"], detail=True)
    def finding(self, request: Request, pk: str) -> Response:
        """L'esito provvisorio del punto, con ciò che ancora manca. Non salva nulla."""
        point = self.get_object()
        inputs = gather(load(point.campaign_id))
        return Response(serializers.PointFindingSerializer(judge_point(inputs, inputs.point(point.key))).data)


class BroadbandReadingViewSet(_PartViewSet):
    queryset = BroadbandReading.objects.all()
    serializer_class = serializers.BroadbandReadingSerializer
    filterset_class = filters.BroadbandFilters

    def save(self, row: BroadbandReading, extra: dict[str, Any]) -> BroadbandReading:
        return readings.save_broadband(self.user, row)

    def perform_destroy(self, instance: BroadbandReading) -> None:
        readings.delete_reading(self.user, instance)


class NarrowbandReadingViewSet(_PartViewSet):
    queryset = NarrowbandReading.objects.all()
    serializer_class = serializers.NarrowbandReadingSerializer
    filterset_class = filters.NarrowbandFilters

    def save(self, row: NarrowbandReading, extra: dict[str, Any]) -> NarrowbandReading:
        saved = readings.save_narrowband(self.user, row)
        self.twin_warnings = repeat_warnings(row, saved)
        return saved

    def perform_destroy(self, instance: NarrowbandReading) -> None:
        readings.delete_reading(self.user, instance)
