"""Past measurements in the API, and their import: upload, preview, confirm."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.roles import STAFF
from apps.accounts.viewsets import ReadOnlyViewSet, RecordViewSet
from apps.campaigns.api.matchings import TableChoicesField
from apps.campaigns.filters import PastMeasurementFilters
from apps.campaigns.models import PastImport, PastMeasurement
from apps.campaigns.services import past as services
from apps.catasto.api.imports import RegisterConfirmationSerializer, RegisterUploadSerializer, outcome
from apps.common.api import RecordSerializer, StrictSerializer
from apps.common.fields import read_upload
from apps.formats.geo.coordinates import SYSTEM_CHOICES
from apps.formats.limits import MAX_TABLE_BYTES
from apps.jobs.api import JobSerializer


class PastImportSerializer(RecordSerializer):
    choices = TableChoicesField(read_only=True)

    class Meta:
        model = PastImport
        fields = ["id", "version", "filename", "uploaded_at", "row_count", "table", "epsg", "choices", "report", "done"]


class PastOptionsSerializer(StrictSerializer):
    """Ciò che non si indica resta com'era."""

    epsg = serializers.ChoiceField(SYSTEM_CHOICES, required=False, allow_null=True)
    choices = TableChoicesField(required=False)


class PastMeasurementSerializer(RecordSerializer):
    class Meta:
        model = PastMeasurement
        fields = [
            *("id", "version", "source", "row", "day", "filed_north", "filed_east", "filed_epsg", "latitude"),
            *("longitude", "e_vm", "bound", "duration", "is_daily_mean", "name", "address", "site_name", "notes"),
            *("standing", "place", "floor_height_m", "excluded_reason"),
        ]


OUTCOMES = {200: PastImportSerializer, 202: JobSerializer}


class PastImportViewSet(mixins.DestroyModelMixin, ReadOnlyViewSet):
    """Le tabelle di misure storiche. Eliminarne una elimina le misure che ha aggiunto."""

    queryset = PastImport.objects.all()
    serializer_class = PastImportSerializer
    read_roles = write_roles = STAFF

    @extend_schema(request={"multipart/form-data": RegisterUploadSerializer}, responses={201: PastImportSerializer})
    def create(self, request: Request) -> Response:
        upload = read_upload(self.validated(RegisterUploadSerializer)["file"], MAX_TABLE_BYTES)
        return Response(self.get_serializer(services.upload_past(self.user, *upload)).data, status=201)

    @extend_schema(request=PastOptionsSerializer, responses=OUTCOMES)
    @action(["post"], detail=True)
    def preview(self, request: Request, pk: str) -> Response:
        """Mette in `report` ciò che sarebbe importato, oppure `questions` e `problems`."""
        source = self.get_object()
        options = {"epsg": source.epsg, "choices": source.choices, **self.validated(PastOptionsSerializer)}
        return outcome(self, services.request_past_preview(self.user, source, **options))

    @extend_schema(request=RegisterConfirmationSerializer, responses=OUTCOMES)
    @action(["post"], detail=True)
    def confirm(self, request: Request, pk: str) -> Response:
        source, version = self.get_object(), self.validated(RegisterConfirmationSerializer)["version"]
        return outcome(self, services.request_past_import(self.user, source, version))

    def perform_destroy(self, instance: PastImport) -> None:
        services.delete_past_import(self.user, instance)


class PastMeasurementViewSet(RecordViewSet):
    """Le misure importate. Valgono come fondo e come storico, mai come campagna."""

    queryset = PastMeasurement.objects.all()
    serializer_class = PastMeasurementSerializer
    filterset_class = PastMeasurementFilters
    read_roles = write_roles = STAFF
    http_method_names = ["get", "patch", "head", "options"]

    def save(self, row: PastMeasurement, extra: dict[str, Any]) -> PastMeasurement:
        return services.amend_past(self.user, row)
