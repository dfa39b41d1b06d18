"""Buildings' records in the API."""

from typing import Any

from rest_framework import mixins, serializers

from apps.accounts.roles import STAFF
from apps.accounts.viewsets import RecordViewSet
from apps.catasto.filters import BuildingRecordFilters
from apps.catasto.models import Building, BuildingRecord
from apps.catasto.services import buildings
from apps.common.api import RecordSerializer, VisibleRelatedField


class BuildingRecordSerializer(RecordSerializer):
    footprint = serializers.JSONField(
        required=False, help_text="Un Polygon o MultiPolygon GeoJSON, in longitudine e latitudine RDN2008."
    )
    building = VisibleRelatedField(
        queryset=Building.objects.all(),
        required=False,
        allow_null=True,
        write_only=True,
        help_text="L'edificio della cartografia che la scheda descrive: una nuova scheda ne prende ciò che non indica. "
        "Con null la scheda vale da sola.",
    )
    mismatch = serializers.CharField(
        read_only=True, help_text="Come la cartografia se ne discosta: missing, reshaped, height; vuoto se coincide."
    )

    class Meta:
        model = BuildingRecord
        fields = [
            *("id", "version", "building", "name", "address", "footprint", "latitude", "longitude", "height_m"),
            *("floors", "place", "sensitive", "roof", "roof_declared", "windowless", "documented_db", "evidence"),
            *("mismatch", "recorded_at", "recorded_by"),
        ]


class BuildingRecordViewSet(mixins.DestroyModelMixin, RecordViewSet):
    """Gli edifici disegnati o annotati dall'agenzia. La loro storia è in `audit-events`."""

    queryset = BuildingRecord.objects.all()
    serializer_class = BuildingRecordSerializer
    filterset_class = BuildingRecordFilters
    read_roles = write_roles = STAFF

    def perform_create(self, serializer: Any) -> None:
        given = serializer.validated_data
        if building := given.get("building"):
            for name in ("name", "height_m", "floors", "sensitive"):
                given.setdefault(name, getattr(building, name))
        super().perform_create(serializer)

    def save(self, row: BuildingRecord, extra: dict[str, Any]) -> BuildingRecord:
        if "building" in extra:
            buildings.link_to_layer(row, extra["building"])
        return buildings.save_building(self.user, row)

    def perform_destroy(self, instance: BuildingRecord) -> None:
        buildings.delete_building(self.user, instance)
