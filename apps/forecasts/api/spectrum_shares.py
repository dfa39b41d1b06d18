"""The operators' shares, and their temporary increases, in the API."""

from typing import Any

from rest_framework import mixins, serializers

from apps.accounts.roles import STAFF, Role
from apps.accounts.viewsets import RecordViewSet
from apps.common.api import RecordSerializer
from apps.forecasts.models import ShareIncrease, SpectrumShare
from apps.forecasts.services import spectrum_shares


class SpectrumShareSerializer(RecordSerializer):
    class Meta:
        model = SpectrumShare
        fields = ["id", "version", "gestore", "valid_from", "percent", "source"]
        extra_kwargs = {"percent": {"required": True}}


class ShareIncreaseSerializer(RecordSerializer):
    last_day = serializers.DateField(read_only=True, help_text="Precede `ends_on` se è autorizzato un altro operatore.")

    class Meta:
        model = ShareIncrease
        fields = ["id", "version", "gestore", "site", "percent", "starts_on", "ends_on", "reason", "last_day"]


class SpectrumShareViewSet(mixins.DestroyModelMixin, RecordViewSet):
    """Le quote degli operatori mobili, per il limite assentibile. Ognuna vale fino alla successiva del suo gestore."""

    queryset = SpectrumShare.objects.all()
    serializer_class = SpectrumShareSerializer
    read_roles = STAFF
    write_roles = spectrum_shares.KEEPERS

    def save(self, row: SpectrumShare, extra: dict[str, Any]) -> SpectrumShare:
        return spectrum_shares.save_share(self.user, row)

    def perform_destroy(self, instance: Any) -> None:
        spectrum_shares.delete_share(self.user, instance)


class ShareIncreaseViewSet(mixins.DestroyModelMixin, RecordViewSet):
    """Gli incrementi temporanei della quota di un operatore in un sito."""

    queryset = ShareIncrease.objects.with_ends()
    serializer_class = ShareIncreaseSerializer
    read_roles = STAFF
    write_roles = (Role.RESPONSABILE,)

    def save(self, row: ShareIncrease, extra: dict[str, Any]) -> ShareIncrease:
        return spectrum_shares.save_increase(self.user, row)

    def perform_destroy(self, instance: Any) -> None:
        spectrum_shares.delete_increase(self.user, instance)
