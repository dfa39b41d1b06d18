"""The comuni's boundaries in the API, and what they say of a record's position."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.models import Comune
from apps.accounts.roles import STAFF
from apps.accounts.viewsets import ReadOnlyViewSet
from apps.catasto.models import BoundarySet
from apps.catasto.selectors.comune_check import comune_warning
from apps.catasto.services import boundaries
from apps.common.api import RecordSerializer, StrictSerializer
from apps.common.fields import read_upload
from apps.formats.gis.archive import MAX_GIS_BYTES
from apps.jobs.api import JobSerializer, accepted


class ComuneWarningFields(serializers.Serializer[Any]):
    """Adds `comune_warning` to the serializer of a record that has a position and a comune."""

    comune_warning = serializers.SerializerMethodField(
        help_text="Perché la posizione non sembra nel comune; vuoto se nulla lo indica, null negli elenchi."
    )

    def comune_of(self, row: Any) -> Comune:
        return row.comune

    def get_comune_warning(self, row: Any) -> str | None:
        return None if self.parent else comune_warning(self.comune_of(row), row.latitude, row.longitude)


class BoundaryUploadSerializer(StrictSerializer):
    file = serializers.FileField(help_text="Lo ZIP dell'ISTAT così com'è, un GeoPackage o un GeoJSON.")
    epsg = serializers.IntegerField(min_value=1024, max_value=999_999, required=False)


class BoundarySetSerializer(RecordSerializer):
    class Meta:
        model = BoundarySet
        fields = ["id", "filename", "imported_at", "crs_name", "count", "notes"]


class BoundarySetViewSet(mixins.DestroyModelMixin, ReadOnlyViewSet):
    """I file dei confini comunali. `count` è 0 finché il file non è stato letto."""

    queryset = BoundarySet.objects.all()
    serializer_class = BoundarySetSerializer
    read_roles = write_roles = STAFF

    @extend_schema(request={"multipart/form-data": BoundaryUploadSerializer}, responses={202: JobSerializer})
    def create(self, request: Request) -> Response:
        body = self.validated(BoundaryUploadSerializer)
        upload = read_upload(body["file"], MAX_GIS_BYTES)
        return accepted(boundaries.request_boundaries(self.user, *upload, epsg=body.get("epsg")))

    def perform_destroy(self, instance: BoundarySet) -> None:
        boundaries.delete_boundaries(self.user, instance)
