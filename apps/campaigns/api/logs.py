"""Logs, sweeps and photographs in the API."""

import dataclasses
from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.campaigns.api.instruments import FILE_FIELDS, TechnicalViewSet
from apps.campaigns.api.matchings import TableChoicesField
from apps.campaigns.api.serializers import CampaignPointSerializer
from apps.campaigns.display.series_export import original_response
from apps.campaigns.filters import LogFilters, PhotoFilters, SweepFilters
from apps.campaigns.models import Campaign, Log, Photo, Point, Sweep
from apps.campaigns.services import logs, sweeps
from apps.common.api import RecordSerializer, StrictSerializer, VisibleRelatedField
from apps.common.downloads import stored_file_response
from apps.common.fields import read_upload
from apps.common.schema import FILE
from apps.compliance.law.regimes import Place
from apps.formats.values.dates import ROME
from apps.jobs.api import JobSerializer, accepted


class SeriesWindowSerializer(serializers.Serializer[Any]):
    e_vm = serializers.FloatField()
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()
    coverage = serializers.FloatField(help_text="La quota della finestra coperta da dati, da 0 a 1.")


class SeriesSlidingSerializer(serializers.Serializer[Any]):
    worst = SeriesWindowSerializer(allow_null=True, help_text="Nulla se nessuna finestra ha dati sufficienti.")
    best_coverage = serializers.FloatField(allow_null=True, help_text="In tal caso, la copertura migliore.")
    unjudged_max_vm = serializers.FloatField(allow_null=True, help_text="Il massimo fuori dalle finestre valide.")
    coarse = serializers.BooleanField(help_text="I campioni distano più della finestra.")


class SeriesSummarySerializer(serializers.Serializer[Any]):
    format = serializers.CharField()
    model = serializers.CharField(source="instrument.model")
    serial = serializers.CharField(source="instrument.serial")
    zone = serializers.CharField()
    samples = serializers.IntegerField(source="result.samples")
    invalid = serializers.IntegerField(source="result.invalid")
    below_floor = serializers.IntegerField(source="result.below_floor")
    floor_vm = serializers.FloatField(allow_null=True)
    start = serializers.DateTimeField(source="result.start")
    end = serializers.DateTimeField(source="result.end")
    interval_s = serializers.FloatField(source="result.interval_s", allow_null=True)
    gaps = serializers.IntegerField(source="result.gaps")
    max_vm = serializers.FloatField(source="result.max_vm")
    max_6min_vm = serializers.FloatField(source="result.six_minutes.e_vm", allow_null=True)
    max_24h_vm = serializers.FloatField(source="result.day.e_vm", allow_null=True)
    six_minutes = SeriesSlidingSerializer(source="result.six_minutes")
    day = SeriesSlidingSerializer(source="result.day")
    moving = serializers.BooleanField(help_text="Secondo il GPS lo strumento si spostava.")
    over_range = serializers.BooleanField()
    warnings = serializers.ListField(child=serializers.CharField())
    dropped = serializers.ListField(child=serializers.CharField())
    dropped_count = serializers.IntegerField()


class LogSerializer(RecordSerializer):
    summary = SeriesSummarySerializer(read_only=True)
    choices = TableChoicesField(read_only=True)

    class Meta:
        model = Log
        fields = [
            *("id", "version", "campaign", "point", "meter", "probe", "stationary", "station"),
            *(*FILE_FIELDS, "created_at", "summary", "choices"),
        ]
        read_only_fields = ["campaign"]
        validators: list[Any] = []


class LogReadingSerializer(StrictSerializer):
    zone = serializers.CharField(default=str(ROME), max_length=60, help_text="Europe/Rome, solare, UTC, +01:00…")
    floor_vm = serializers.FloatField(default=None, allow_null=True, help_text="La soglia dei campioni LOW.")
    choices = TableChoicesField(required=False)


class LogUploadSerializer(LogReadingSerializer):
    campaign = VisibleRelatedField(queryset=Campaign.objects.all())
    file = serializers.FileField()
    point = VisibleRelatedField(queryset=Point.objects.all(), default=None, allow_null=True)


class LogPointSerializer(StrictSerializer):
    name = serializers.CharField(max_length=200)
    place = serializers.ChoiceField(Place.choices())
    description = serializers.CharField(max_length=300, default="", allow_blank=True)


class LogViewSet(TechnicalViewSet):
    """Le registrazioni delle campagne."""

    queryset = Log.objects.all()
    serializer_class = LogSerializer
    filterset_class = LogFilters

    @extend_schema(request={"multipart/form-data": LogUploadSerializer}, responses={202: JobSerializer})
    def create(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        """Carica un file. A lettura conclusa, il `result_id` dell'elaborazione è l'id della registrazione."""
        body = self.validated(LogUploadSerializer)
        file = body.pop("file")
        return accepted(logs.request_import(self.user, file=file.file, filename=file.name, **body))

    def save(self, row: Log, extra: dict[str, Any]) -> Log:
        return logs.save_log(self.user, row)

    def perform_destroy(self, instance: Log) -> None:
        logs.delete_log(self.user, instance)

    @extend_schema(request=LogReadingSerializer, responses={202: JobSerializer})
    @action(["post"], detail=True)
    def reread(self, request: Request, pk: str) -> Response:
        """Rilegge l'originale con altri fuso, soglia o scelte. Ciò che non si indica resta com'era."""
        log = self.get_object()
        options = {"zone": log.zone, "floor_vm": log.summary.floor_vm}
        return accepted(
            logs.request_reread(self.user, log, **options | self.validated(LogReadingSerializer, partial=True))
        )

    @extend_schema(request=LogPointSerializer, responses={201: CampaignPointSerializer})
    @action(["post"], detail=True)
    def point(self, request: Request, pk: str) -> Response:
        """Crea un punto dal GPS: sul massimo di una ricognizione, o dove stava uno strumento fermo."""
        point = logs.point_from_log(self.user, self.get_object(), **self.validated(LogPointSerializer))
        return Response(CampaignPointSerializer(point).data, status.HTTP_201_CREATED)

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def chart(self, request: Request, pk: str) -> Response:
        """`chart`: minimo, media, massimo e medie mobili per intervallo di tempo. `track`: il percorso GPS."""
        return Response(dataclasses.asdict(self.get_object().pictures))

    @extend_schema(responses=FILE)
    @action(detail=True)
    def file(self, request: Request, pk: str) -> HttpResponseBase:
        """Il file originale."""
        return original_response(self.get_object())


class SweepSerializer(RecordSerializer):
    highest_vm = serializers.FloatField(read_only=True, help_text="Il massimo indicato, o quello della registrazione.")

    class Meta:
        model = Sweep
        fields = ["id", "version", "campaign", "area", "log", "max_e_vm", "probe", "point", "notes", "highest_vm"]


class SweepViewSet(TechnicalViewSet):
    """Le ricognizioni che individuano il punto di massima esposizione."""

    queryset = Sweep.objects.select_related("log")
    serializer_class = SweepSerializer
    filterset_class = SweepFilters

    def save(self, row: Sweep, extra: dict[str, Any]) -> Sweep:
        return sweeps.save_sweep(self.user, row)

    def perform_destroy(self, instance: Sweep) -> None:
        sweeps.delete_sweep(self.user, instance)


class PhotoSerializer(RecordSerializer):
    class Meta:
        model = Photo
        fields = ["id", "version", "point", "caption", *FILE_FIELDS]
        read_only_fields = ["point"]


class PhotoUploadSerializer(StrictSerializer):
    point = VisibleRelatedField(queryset=Point.objects.all())
    file = serializers.FileField()
    caption = serializers.CharField(max_length=200, default="", allow_blank=True)


class PhotoViewSet(TechnicalViewSet):
    """Le fotografie dei punti di misura."""

    queryset = Photo.objects.all()
    serializer_class = PhotoSerializer
    filterset_class = PhotoFilters

    @extend_schema(request={"multipart/form-data": PhotoUploadSerializer}, responses={201: PhotoSerializer})
    def create(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        body = self.validated(PhotoUploadSerializer)
        photo = sweeps.add_photo(self.user, file=read_upload(body.pop("file"), sweeps.MAX_PHOTO_BYTES), **body)
        return Response(PhotoSerializer(photo).data, status.HTTP_201_CREATED)

    def save(self, row: Photo, extra: dict[str, Any]) -> Photo:
        return sweeps.save_photo(self.user, row)

    def perform_destroy(self, instance: Photo) -> None:
        sweeps.delete_photo(self.user, instance)

    @extend_schema(responses=FILE)
    @action(detail=True)
    def file(self, request: Request, pk: str) -> HttpResponseBase:
        """L'immagine, in JPEG."""
        return stored_file_response(self.get_object())
