"""Comuni, bodies and gestori in the API."""

from typing import Any

from apps.accounts.models import Gestore
from apps.accounts.roles import EVERYONE, STAFF
from apps.accounts.services.organisations import save_gestore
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
