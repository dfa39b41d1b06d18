"""Monitoring stations in the API, and the one address that a station's own key opens."""

from datetime import datetime
from typing import Any

from django.contrib.auth.models import AnonymousUser
from django.http import HttpResponseBase
from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import exceptions, parsers, serializers
from rest_framework.authentication import BaseAuthentication, get_authorization_header
from rest_framework.decorators import action
from rest_framework.permissions import BasePermission
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.idempotency import IdempotentView
from apps.accounts.roles import ARPA, STAFF
from apps.accounts.viewsets import ReadOnlyViewSet
from apps.campaigns.api.instruments import TechnicalViewSet
from apps.campaigns.api.logs import SeriesSummarySerializer
from apps.campaigns.display.series_export import series_response
from apps.campaigns.filters import StationAlertFilters, StationFilters
from apps.campaigns.models import Point, Station, StationAlert
from apps.campaigns.models.survey import STATION_FORMAT
from apps.campaigns.services import stations as services
from apps.campaigns.services.logs import request_period
from apps.campaigns.snapshots.log_summary import summarise
from apps.common.api import RecordSerializer, StrictSerializer, VisibleRelatedField
from apps.common.problems import problem_response
from apps.common.schema import FILE
from apps.compliance.measurement.series import MAX_FIELD_VM, Quality, Series, to_millis
from apps.jobs.api import JobSerializer, accepted

MAX_PUSH_BYTES = 4 * 2**20
QUALITIES = {"good": Quality.GOOD, "below-floor": Quality.BELOW_FLOOR, "invalid": Quality.INVALID}


@extend_schema_field(datetime)
class InstantField(serializers.CharField):
    """ISO 8601 with its offset: a station's clock is never guessed."""

    def to_internal_value(self, data: Any) -> Any:
        try:
            moment = datetime.fromisoformat(data)
        except (TypeError, ValueError):
            moment = None
        if moment is None or moment.utcoffset() is None or not 1999 <= moment.year <= 2099:
            raise serializers.ValidationError(_("Serve data e ora con il fuso, come 2025-06-01T10:00:00+02:00."))
        return moment


class StationSerializer(RecordSerializer):
    last_sample_at = serializers.DateTimeField(read_only=True, allow_null=True)
    has_open_alert = serializers.BooleanField(read_only=True)

    class Meta:
        model = Station
        fields = [
            *("id", "version", "name", "location", "site", "place", "meter", "probe", "active"),
            *("last_sample_at", "has_open_alert"),
        ]


class StationKeySerializer(serializers.Serializer[Any]):
    key = serializers.CharField()


class StationPeriodSerializer(StrictSerializer):
    start = InstantField()
    end = InstantField()

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs["end"] <= attrs["start"]:
            raise serializers.ValidationError({"end": _("La fine del periodo deve seguire l'inizio.")})
        return attrs


class StationUseSerializer(StationPeriodSerializer):
    point = VisibleRelatedField(queryset=Point.objects.all())


class StationViewSet(TechnicalViewSet):
    """Le centraline di monitoraggio."""

    queryset = Station.objects.with_state()
    serializer_class = StationSerializer
    filterset_class = StationFilters

    def save(self, row: Station, extra: dict[str, Any]) -> Station:
        return services.save_station(self.user, row)

    def perform_destroy(self, instance: Station) -> None:
        services.delete_station(self.user, instance)

    def _series(self, station: Station) -> Series:
        period = StationPeriodSerializer(data=self.request.query_params)
        period.is_valid(raise_exception=True)
        return station.series(**period.validated_data)

    @extend_schema(request=None, responses=StationKeySerializer)
    @action(["post"], detail=True)
    def key(self, request: Request, pk: str) -> Response:
        """Genera la chiave con cui la centralina invia i campioni, e revoca la precedente. Non si può rileggere."""
        return Response({"key": services.renew_key(self.user, self.get_object())})

    @extend_schema(parameters=[StationPeriodSerializer], responses=FILE, filters=False)
    @action(detail=True)
    def samples(self, request: Request, pk: str) -> HttpResponseBase:
        """I campioni di un periodo, in CSV."""
        station = self.get_object()
        return series_response(self._series(station), station.name)

    @extend_schema(parameters=[StationPeriodSerializer], responses=SeriesSummarySerializer, filters=False)
    @action(detail=True)
    def summary(self, request: Request, pk: str) -> Response:
        """Il massimo e le peggiori medie di un periodo."""
        station = self.get_object()
        summary = summarise(self._series(station), station.floor_vm, STATION_FORMAT)
        return Response(SeriesSummarySerializer(summary).data)

    @extend_schema(request=StationUseSerializer, responses={202: JobSerializer})
    @action(["post"], detail=True)
    def period(self, request: Request, pk: str) -> Response:
        """Fa di un periodo la registrazione di un punto di una campagna."""
        return accepted(request_period(self.user, self.get_object(), **self.validated(StationUseSerializer)))


class StationAlertSerializer(serializers.ModelSerializer[StationAlert]):
    class Meta:
        model = StationAlert
        fields = [
            *("id", "station", "kind", "label", "threshold_vm", "e_vm", "start", "end", "created_at"),
            *("acknowledged_at", "acknowledged_by", "note"),
        ]


class StationAlertNoteSerializer(StrictSerializer):
    note = serializers.CharField(max_length=500, default="", allow_blank=True)


class StationAlertViewSet(ReadOnlyViewSet):
    """I superamenti trovati nei campioni delle centraline."""

    queryset = StationAlert.objects.all()
    serializer_class = StationAlertSerializer
    filterset_class = StationAlertFilters
    read_roles = STAFF
    write_roles = ARPA

    @extend_schema(request=StationAlertNoteSerializer)
    @action(["post"], detail=True)
    def acknowledge(self, request: Request, pk: str) -> Response:
        """Prende in carico l'avviso."""
        services.acknowledge(self.user, self.get_object(), **self.validated(StationAlertNoteSerializer))
        return self.retrieve(request)


class StationKeyAuthentication(BaseAuthentication):
    """Recognises a station by its key. A station is no user, and no other view accepts its key."""

    def authenticate(self, request: Request) -> tuple[AnonymousUser, Station]:
        scheme, _space, key = get_authorization_header(request).partition(b" ")
        station = services.station_with_key(key.strip()) if scheme.lower() == b"bearer" else None
        if station is None:
            raise exceptions.AuthenticationFailed(_("Serve la chiave di una centralina in funzione."))
        return AnonymousUser(), station

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class StationKeyScheme(OpenApiAuthenticationExtension):
    target_class = StationKeyAuthentication
    name = "station-key"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer", "description": "La chiave di una centralina."}


class IsStation(BasePermission):
    def has_permission(self, request: Request, view: Any) -> bool:
        return isinstance(request.auth, Station)


class StationSampleSerializer(StrictSerializer):
    time = InstantField()
    e_vm = serializers.FloatField(min_value=0, max_value=MAX_FIELD_VM, help_text="Sotto soglia: la soglia, oppure 0.")
    quality = serializers.ChoiceField(list(QUALITIES), default="good")

    def validate_e_vm(self, e_vm: float) -> float:
        return abs(e_vm)  # -0.0 is stored as 0.0.


class StationPushSerializer(StrictSerializer):
    samples = serializers.ListField(child=StationSampleSerializer(), min_length=1, max_length=services.MAX_PUSH_SAMPLES)


class StationPushedSerializer(serializers.Serializer[Any]):
    added = serializers.IntegerField()
    repeated = serializers.IntegerField(help_text="Già ricevuti: non contano due volte.")
    conflicting = serializers.IntegerField(help_text="Aggiunti, con l'ora di un campione noto ma un altro valore.")


class StationPushView(IdempotentView):
    authentication_classes = [StationKeyAuthentication]
    permission_classes = [IsStation]
    parser_classes = [parsers.JSONParser]

    @extend_schema(request=StationPushSerializer, responses=StationPushedSerializer, tags=["stations"])
    def post(self, request: Request) -> HttpResponseBase:
        """Invia campioni con la chiave della centralina: sono accettati tutti, o nessuno. Si può ripetere l'invio."""
        length = request.META.get("CONTENT_LENGTH") or ""
        if length.isdecimal() and int(length) > MAX_PUSH_BYTES:
            return problem_response(
                413, _("L'invio supera il limite di %(limit)s MB.") % {"limit": MAX_PUSH_BYTES // 2**20}
            )
        body = StationPushSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        samples = body.validated_data["samples"]
        series = Series.of(
            [to_millis(each["time"]) for each in samples],
            [each["e_vm"] for each in samples],
            [QUALITIES[each["quality"]] for each in samples],
        )
        assert isinstance(request.auth, Station)
        return Response(StationPushedSerializer(services.push(request.auth, series)).data)
