"""Instruments and calibrations in the API."""

from typing import Any

from django.http import HttpResponseBase
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request

from apps.accounts.roles import ARPA, STAFF
from apps.accounts.viewsets import RecordViewSet
from apps.campaigns.filters import CalibrationFilters, InstrumentFilters
from apps.campaigns.models import Calibration, Instrument
from apps.campaigns.services import instruments as services
from apps.campaigns.views.instruments import certificate_response
from apps.common.api import RecordSerializer
from apps.common.fields import read_upload
from apps.common.schema import FILE

FILE_FIELDS = ("filename", "size_bytes", "sha256")


class TechnicalViewSet(mixins.DestroyModelMixin, RecordViewSet):
    """Read by the agency's staff, written by those who do the technical work."""

    read_roles = STAFF
    write_roles = ARPA


class InstrumentSerializer(RecordSerializer):
    calibrated_until = serializers.DateField(read_only=True, allow_null=True)
    faults = serializers.SerializerMethodField(help_text="I requisiti del §7 delle linee guida che oggi non rispetta.")

    class Meta:
        model = Instrument
        fields = [
            *("id", "version", "kind", "name", "serial", "quantity", "from_mhz", "to_mhz", "min_value", "max_value"),
            *("isotropy_db", "uncertainty_db", "in_service", "notes", "calibrated_until", "faults"),
        ]

    def get_faults(self, instrument: Instrument) -> list[str]:
        return instrument.faults_on(timezone.localdate())


class InstrumentViewSet(TechnicalViewSet):
    """Misuratori, sonde e antenne."""

    queryset = Instrument.objects.with_expiry().prefetch_related("calibrations")
    serializer_class = InstrumentSerializer
    filterset_class = InstrumentFilters

    def save(self, row: Instrument, extra: dict[str, Any]) -> Instrument:
        return services.save_instrument(self.user, row)

    def perform_destroy(self, instance: Instrument) -> None:
        services.delete_instrument(self.user, instance)


class CalibrationSerializer(RecordSerializer):
    traceable = serializers.BooleanField(help_text="Se è riferibile ai campioni nazionali.")
    file = serializers.FileField(write_only=True, required=False, help_text="Il certificato: PDF, PNG o JPEG.")

    class Meta:
        model = Calibration
        fields = [
            *("id", "version", "instrument", "certificate", "laboratory", "valid_from", "valid_until"),
            *("uncertainty_db", "traceable", "file", *FILE_FIELDS),
        ]


class CalibrationViewSet(TechnicalViewSet):
    """I certificati di taratura."""

    queryset = Calibration.objects.all()
    serializer_class = CalibrationSerializer
    filterset_class = CalibrationFilters

    def save(self, row: Calibration, extra: dict[str, Any]) -> Calibration:
        file = read_upload(extra["file"], services.MAX_CERTIFICATE_BYTES) if "file" in extra else None
        return services.save_calibration(self.user, row, file)

    def perform_destroy(self, instance: Calibration) -> None:
        services.delete_calibration(self.user, instance)

    @extend_schema(responses=FILE)
    @action(detail=True)
    def file(self, request: Request, pk: str) -> HttpResponseBase:
        """Il certificato."""
        return certificate_response(self.get_object())
