"""Buildings and terrain in the API."""

from typing import Any

from django.db.models import Count
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.roles import STAFF
from apps.accounts.viewsets import ReadOnlyViewSet
from apps.catasto.api.imports import outcome
from apps.catasto.filters import BuildingFilters
from apps.catasto.forms.uploads import MAX_PRJ_BYTES
from apps.catasto.models import Building, BuildingSet, Terrain
from apps.catasto.services import geodata
from apps.common.api import RecordSerializer, StrictSerializer
from apps.common.fields import read_upload
from apps.formats.gis.archive import MAX_GIS_BYTES
from apps.jobs.api import PREFER, JobSerializer, accepted
from apps.jobs.models import Job

IMPORTED = ["id", "name", "filename", "imported_at", "crs_name", "west", "south", "east", "north", "notes"]


def _epsg() -> serializers.IntegerField:
    return serializers.IntegerField(min_value=1024, max_value=999_999, required=False)


class GisUploadSerializer(StrictSerializer):
    file = serializers.FileField(help_text=f"Al massimo {MAX_GIS_BYTES // 2**20} MB.")
    name = serializers.CharField(max_length=200, default="", allow_blank=True)


class TerrainUploadSerializer(GisUploadSerializer):
    prj = serializers.FileField(required=False)
    epsg = _epsg()


class BuildingOptionsSerializer(StrictSerializer):
    layer = serializers.CharField(required=False)
    height_column = serializers.CharField(required=False)
    floors_column = serializers.CharField(required=False)
    name_column = serializers.CharField(required=False)
    use_column = serializers.CharField(required=False)
    floor_height_m = serializers.FloatField(required=False)
    epsg = _epsg()

    def validate_floor_height_m(self, height_m: float) -> float:
        if not 2 <= height_m <= 8:
            raise serializers.ValidationError("L'altezza di un piano deve essere compresa tra 2 e 8 m.")
        return height_m


class BuildingSetSerializer(RecordSerializer):
    building_count = serializers.SerializerMethodField()

    class Meta:
        model = BuildingSet
        fields = [*IMPORTED, "pending", "layers", "options", "rejected", "building_count"]

    def get_building_count(self, row: Any) -> int:
        return row.listed_count if hasattr(row, "listed_count") else row.buildings.count()


class BuildingSerializer(serializers.ModelSerializer[Any]):
    class Meta:
        model = Building
        fields = ["id", "building_set", "name", "use", "height_m", "height_from_floors", "floors", "footprint"]


class TerrainSerializer(RecordSerializer):
    class Meta:
        model = Terrain
        fields = [*IMPORTED, "cell_m", "min_m", "max_m"]


class BuildingSetViewSet(mixins.DestroyModelMixin, ReadOnlyViewSet):
    queryset = BuildingSet.objects.all()
    serializer_class = BuildingSetSerializer
    read_roles = write_roles = STAFF

    def get_queryset(self) -> Any:
        rows = super().get_queryset()
        return rows.annotate(listed_count=Count("buildings")).order_by("-pk") if self.action == "list" else rows

    @extend_schema(
        request={"multipart/form-data": GisUploadSerializer},
        parameters=[PREFER],
        responses={201: BuildingSetSerializer, 202: JobSerializer},
    )
    def create(self, request: Request) -> Response:
        """Carica il file e ne elenca livelli e colonne. Gli edifici entrano con `import`."""
        body = self.validated(GisUploadSerializer)
        upload = geodata.ask_upload_buildings(request, *read_upload(body["file"], MAX_GIS_BYTES), name=body["name"])
        return accepted(upload) if isinstance(upload, Job) else Response(self.get_serializer(upload).data, status=201)

    @extend_schema(request=BuildingOptionsSerializer, responses={200: BuildingSetSerializer, 202: JobSerializer})
    @action(["post"], detail=True, url_path="import", url_name="import")
    def read(self, request: Request, pk: str) -> Response:
        upload = self.get_object()
        return outcome(self, geodata.request_buildings(self.user, upload, **self.validated(BuildingOptionsSerializer)))

    def perform_destroy(self, instance: BuildingSet) -> None:
        geodata.delete_buildings(self.user, instance)


class BuildingViewSet(ReadOnlyViewSet):
    queryset = Building.objects.all()
    serializer_class = BuildingSerializer
    filterset_class = BuildingFilters
    read_roles = STAFF


class TerrainViewSet(mixins.DestroyModelMixin, ReadOnlyViewSet):
    queryset = Terrain.objects.all()
    serializer_class = TerrainSerializer
    read_roles = write_roles = STAFF

    @extend_schema(
        request={"multipart/form-data": TerrainUploadSerializer},
        parameters=[PREFER],
        responses={201: TerrainSerializer, 202: JobSerializer},
    )
    def create(self, request: Request) -> Response:
        body = self.validated(TerrainUploadSerializer)
        prj = read_upload(body["prj"], MAX_PRJ_BYTES).data if "prj" in body else None
        upload = read_upload(body["file"], MAX_GIS_BYTES)
        terrain = geodata.ask_import_terrain(request, *upload, name=body["name"], prj=prj, epsg=body.get("epsg"))
        return (
            accepted(terrain) if isinstance(terrain, Job) else Response(self.get_serializer(terrain).data, status=201)
        )

    def perform_destroy(self, instance: Terrain) -> None:
        geodata.delete_terrain(self.user, instance)
