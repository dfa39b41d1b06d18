"""A campaign's sources, points and readings in the API."""

from typing import Any

from django.db.models import Prefetch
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
from apps.campaigns.services.rulings import record_ruling


class _PartViewSet(mixins.DestroyModelMixin, RecordViewSet):
    read_roles = STAFF
    write_roles = ARPA


class SourceViewSet(_PartViewSet):
    queryset = Source.objects.select_related("impianto", "campaign").prefetch_related(
        Prefetch("readings", NarrowbandReading.objects.only("source", "frequency_mhz"))
    )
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

    @extend_schema(request=serializers.RulingSerializer, responses=serializers.PointFindingSerializer)
    @action(["post"], detail=True)
    def ruling(self, request: Request, pk: str) -> Response:
        """Registra se prevale la media misurata sulle 24 ore o la banda stretta, e perché."""
        record_ruling(self.user, self.get_object(), **self.validated(serializers.RulingSerializer))
        return self.finding(request, pk)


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
