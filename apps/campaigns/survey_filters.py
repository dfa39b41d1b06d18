"""The filters of instruments, logs, stations and reports."""

from typing import Any

from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema_field

from apps.campaigns.models import Calibration, Instrument, Log, MeasurementReport, Photo, Station, StationAlert, Sweep
from apps.common.lists import FilterSet, YesNoFilter


class InstrumentFilters(FilterSet):
    due = extend_schema_field(bool)(YesNoFilter(label=_("Taratura scaduta o in scadenza"), method="by_due"))

    class Meta:
        model = Instrument
        fields = ["kind", "in_service", "due"]

    def by_due(self, instruments: Any, name: str, wanted: bool) -> Any:
        return instruments.due() if wanted else instruments.exclude(pk__in=Instrument.objects.due().values("pk"))


class CalibrationFilters(FilterSet):
    class Meta:
        model = Calibration
        fields = ["instrument"]


class LogFilters(FilterSet):
    class Meta:
        model = Log
        fields = ["campaign", "point", "station"]


class SweepFilters(FilterSet):
    class Meta:
        model = Sweep
        fields = ["campaign"]


class PhotoFilters(FilterSet):
    class Meta:
        model = Photo
        fields = ["point"]


class StationFilters(FilterSet):
    class Meta:
        model = Station
        fields = ["site", "active"]


class StationAlertFilters(FilterSet):
    open = YesNoFilter(label=_("Da prendere in carico"), field_name="acknowledged_at", lookup_expr="isnull")

    class Meta:
        model = StationAlert
        fields = ["station", "kind", "open"]


class MeasurementReportFilters(FilterSet):
    class Meta:
        model = MeasurementReport
        fields = ["campaign"]
