"""Sites and receptors in the API."""

from typing import Any

from django.http import HttpResponseBase
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.roles import EVERYONE, STAFF, TERRITORIAL
from apps.catasto.api.boundaries import ComuneWarningFields
from apps.catasto.api.exports import export_schema, exported
from apps.catasto.api.twins import TWIN_FIELDS, TwinReportingViewSet, TwinSerializerFields
from apps.catasto.display.list_columns import RECEPTORS, SITES
from apps.catasto.display.map_features import SURROUNDINGS_M
from apps.catasto.filters import ReceptorFilters, SiteFilters
from apps.catasto.forms.positions import POSITION_FIELDS, PositionSerializerFields
from apps.catasto.models import Configuration, Receptor, Site
from apps.catasto.selectors.history import history, on_air
from apps.catasto.selectors.summaries import with_counts
from apps.catasto.selectors.twins import twin_receptors, twin_sites
from apps.catasto.services import places
from apps.common.api import InputSerializer, RecordSerializer

PLACE_FIELDS = ["id", "version", "name", "comune", "address", *POSITION_FIELDS, "latitude", "longitude", *TWIN_FIELDS]
PLACE_FIELDS += ["comune_warning"]
PLAIN: dict[str, Any] = {"pagination_class": None, "filter_backends": []}


class SiteSerializer(PositionSerializerFields, TwinSerializerFields, ComuneWarningFields, RecordSerializer):
    """`notes` c'è solo per il personale dell'agenzia."""

    impianti_count = serializers.IntegerField(read_only=True)
    active_count = serializers.IntegerField(read_only=True)

    class Meta:
        model = Site
        fields = [*PLACE_FIELDS, "ground_altitude_m", "notes", "impianti_count", "active_count"]

    def to_representation(self, site: Site) -> dict[str, Any]:
        data: dict[str, Any] = super().to_representation(site)
        if self.context["request"].user.role not in STAFF:
            del data["notes"]
        return data


class ReceptorSerializer(PositionSerializerFields, TwinSerializerFields, ComuneWarningFields, RecordSerializer):
    """`evidence` c'è solo per il personale dell'agenzia."""

    class Meta:
        model = Receptor
        fields = [*PLACE_FIELDS, "ground_altitude_m", "place", "floors", "sensitive", "under_construction"]
        fields += ["windowless", "documented_db", "evidence"]

    def to_representation(self, receptor: Receptor) -> dict[str, Any]:
        data: dict[str, Any] = super().to_representation(receptor)
        if self.context["request"].user.role not in STAFF:
            del data["evidence"]
        return data


class NearbyReceptorSerializer(serializers.Serializer[Any]):
    receptor = ReceptorSerializer()
    distance_m = serializers.FloatField()


class OnAirQuerySerializer(InputSerializer):
    day = serializers.DateField(required=False, help_text="Oggi, se manca.")


class NearbyQuerySerializer(InputSerializer):
    radius_m = serializers.IntegerField(min_value=1, max_value=5000, default=SURROUNDINGS_M)


class OnAirSerializer(serializers.Serializer[Any]):
    configuration = serializers.IntegerField(source="configuration.pk")
    impianto = serializers.IntegerField(source="configuration.impianto_id")
    name = serializers.CharField(source="configuration.impianto.name")
    gestore = serializers.IntegerField(source="configuration.impianto.gestore_id")
    active_from = serializers.DateField(source="configuration.active_from", allow_null=True)
    active_until = serializers.DateField(source="configuration.active_until", allow_null=True)
    certain = serializers.BooleanField(help_text="Falso se la data di attivazione non è nota.")
    incomplete = serializers.BooleanField()
    frequencies_mhz = serializers.ListField(child=serializers.FloatField())
    power_w = serializers.FloatField(allow_null=True, help_text="La potenza dichiarata.")
    allowed_factor = serializers.FloatField(help_text="La frazione consentita quel giorno.")
    applied_factor = serializers.FloatField(help_text="La stessa, contando solo le riduzioni già attuate.")
    allowed_power_w = serializers.FloatField(allow_null=True)


class SiteEventSerializer(serializers.Serializer[Any]):
    day = serializers.DateField()
    impianto = serializers.IntegerField(source="impianto.pk")
    text = serializers.CharField()
    reference = serializers.CharField()


def query_of(request: Request, serializer: type[serializers.Serializer[Any]]) -> Any:
    """The request's query parameters, validated by `serializer`."""
    query = serializer(data=request.query_params)
    query.is_valid(raise_exception=True)
    return query.validated_data


class SiteViewSet(mixins.DestroyModelMixin, TwinReportingViewSet):
    find_twins = staticmethod(twin_sites)
    queryset = Site.objects.select_related("comune")
    serializer_class = SiteSerializer
    filterset_class = SiteFilters
    read_roles = EVERYONE
    write_roles = STAFF

    def get_queryset(self) -> Any:
        return with_counts(super().get_queryset(), self.request.user)

    def save(self, row: Site, extra: dict[str, Any]) -> Site:
        return places.save_site(self.user, row)

    def perform_destroy(self, instance: Site) -> None:
        places.delete_site(self.user, instance)

    @export_schema
    @action(["get"], detail=False, pagination_class=None)
    def export(self, request: Request) -> HttpResponseBase:
        return exported(request, SITES, self.filter_queryset(self.get_queryset()))

    @extend_schema(parameters=[OnAirQuerySerializer], responses=OnAirSerializer(many=True))
    @action(["get"], detail=True, url_path="on-air", **PLAIN)
    def on_air(self, request: Request, pk: str) -> Response:
        """Che cosa era in onda qui in un dato giorno."""
        site, day = self.get_object(), query_of(request, OnAirQuerySerializer).get("day") or timezone.localdate()
        return Response(OnAirSerializer(on_air(self.user, site, day), many=True).data)

    @extend_schema(responses=SiteEventSerializer(many=True))
    @action(["get"], detail=True, **PLAIN)
    def history(self, request: Request, pk: str) -> Response:
        events = history(Configuration.objects.visible_to(self.user).filter(impianto__site=self.get_object()))
        return Response(SiteEventSerializer(events, many=True).data)

    @extend_schema(parameters=[NearbyQuerySerializer], responses=NearbyReceptorSerializer(many=True))
    @action(["get"], detail=True, read_roles=(*STAFF, *TERRITORIAL), **PLAIN)
    def receptors(self, request: Request, pk: str) -> Response:
        site, radius_m = self.get_object(), query_of(request, NearbyQuerySerializer)["radius_m"]
        found = Receptor.objects.visible_to(self.user).nearest(site.latitude, site.longitude, radius_m)
        rows = [{"receptor": receptor, "distance_m": distance_m} for receptor, distance_m in found]
        return Response(NearbyReceptorSerializer(rows, many=True, context=self.get_serializer_context()).data)


class ReceptorViewSet(mixins.DestroyModelMixin, TwinReportingViewSet):
    find_twins = staticmethod(twin_receptors)
    queryset = Receptor.objects.select_related("comune")
    serializer_class = ReceptorSerializer
    filterset_class = ReceptorFilters
    read_roles = (*STAFF, *TERRITORIAL)
    write_roles = STAFF

    def save(self, row: Receptor, extra: dict[str, Any]) -> Receptor:
        return places.save_receptor(self.user, row)

    def perform_destroy(self, instance: Receptor) -> None:
        places.delete_receptor(self.user, instance)

    @export_schema
    @action(["get"], detail=False, pagination_class=None)
    def export(self, request: Request) -> HttpResponseBase:
        return exported(request, RECEPTORS, self.filter_queryset(self.get_queryset()))
