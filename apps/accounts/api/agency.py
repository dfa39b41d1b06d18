"""The agency's settings in the API."""

from typing import Any

from rest_framework import serializers

from apps.accounts.models import Agency
from apps.accounts.roles import STAFF, Role
from apps.accounts.services.agency import save_agency
from apps.accounts.viewsets import RecordViewSet
from apps.common.api import RecordSerializer


class AgencySerializer(RecordSerializer):
    lte_reference_signals = serializers.ListField(
        child=serializers.ListField(child=serializers.FloatField(), min_length=2, max_length=2),
        max_length=50,
        help_text="Coppie: larghezza di banda in MHz, n_RS.",
    )

    class Meta:
        model = Agency
        fields = [field.name for field in Agency._meta.fields if field.name not in ("id", "logo_sha256")]


class AgencyViewSet(RecordViewSet):
    """Le impostazioni dell'agenzia."""

    queryset = Agency.objects.all()
    serializer_class = AgencySerializer
    filter_backends = []
    read_roles = STAFF
    write_roles = (Role.ADMINISTRATOR,)

    def get_object(self) -> Agency:
        return Agency.current()

    def save(self, row: Agency, extra: dict[str, Any]) -> Agency:
        return save_agency(self.user, row)
