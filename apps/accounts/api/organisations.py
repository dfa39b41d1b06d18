"""Comuni, bodies and gestori in the API."""

from typing import Any

from apps.accounts.filters import BodyFilters, ComuneFilters
from apps.accounts.models import Body, Comune, Gestore
from apps.accounts.roles import EVERYONE, STAFF, Role
from apps.accounts.services.organisations import save_body, save_comune, save_gestore
from apps.accounts.viewsets import RecordViewSet
from apps.common.api import RecordSerializer


class GestoreSerializer(RecordSerializer):
    class Meta:
        model = Gestore
        fields = ["id", "version", "name", "tax_code", "address", "pec"]


class GestoreViewSet(RecordViewSet):
    queryset = Gestore.objects.all()
    serializer_class = GestoreSerializer
    read_roles = EVERYONE
    write_roles = STAFF

    def save(self, row: Gestore, extra: dict[str, Any]) -> Gestore:
        return save_gestore(self.user, row)


class ComuneSerializer(RecordSerializer):
    class Meta:
        model = Comune
        fields = [
            "id",
            "version",
            "name",
            "istat_code",
            "province_code",
            "province_name",
            "region_name",
            "pec",
            "active",
        ]


class ComuneViewSet(RecordViewSet):
    queryset = Comune.objects.all()
    serializer_class = ComuneSerializer
    filterset_class = ComuneFilters
    read_roles = EVERYONE
    write_roles = (Role.ADMINISTRATOR,)

    def save(self, row: Comune, extra: dict[str, Any]) -> Comune:
        return save_comune(self.user, row)


class BodySerializer(RecordSerializer):
    class Meta:
        model = Body
        fields = ["id", "version", "kind", "name", "pec", "comuni", "province_code", "region_name"]


class BodyViewSet(RecordViewSet):
    queryset = Body.objects.prefetch_related("comuni")
    serializer_class = BodySerializer
    filterset_class = BodyFilters
    read_roles = STAFF
    write_roles = (Role.ADMINISTRATOR,)

    def save(self, row: Body, extra: dict[str, Any]) -> Body:
        return save_body(self.user, row, extra.get("comuni", list(row.comuni.all()) if row.pk else []))
