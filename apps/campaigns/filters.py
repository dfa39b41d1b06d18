"""The filters of this app's lists, shared by pages, batches and the API."""

from typing import Any

import django_filters
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema_field

from apps.accounts.models import Comune, User
from apps.campaigns.models import (
    BroadbandReading,
    Calibration,
    Campaign,
    Evaluation,
    Instrument,
    Log,
    MeasurementReport,
    NarrowbandReading,
    PastImport,
    PastMeasurement,
    Photo,
    Point,
    Source,
    Station,
    StationAlert,
    Sweep,
)
from apps.catasto.models import Site
from apps.common.lists import DateFilter, FilterSet, RowFilter, YesNoFilter
from apps.compliance.law.regimes import REGIMES
from apps.compliance.law.verdicts import Verdict

NOT_EVALUATED = "none"
REGIME_CHOICES = [(regime.id, regime.title) for regime in REGIMES]


class CampaignFilters(FilterSet):
    """The filters of the list of campaigns. They need a queryset `with_staleness`."""

    verdict = django_filters.ChoiceFilter(
        label=_("Esito"), choices=[*Verdict.choices(), (NOT_EVALUATED, _("Non valutata"))], method="by_verdict"
    )
    to_evaluate = YesNoFilter(label=_("Da valutare o rivalutare"), method="by_need")
    comune = RowFilter(label=_("Comune"), field_name="site__comune", queryset=Comune.objects.all())
    technician = RowFilter(label=_("Tecnico"), field_name="technicians", queryset=User.objects.arpa())
    day_from = DateFilter(label=_("Dal"), field_name="day", lookup_expr="gte")
    day_to = DateFilter(label=_("Al"), field_name="day", lookup_expr="lte")
    regime = django_filters.ChoiceFilter(label=_("Regime"), field_name="evaluation__regime_id", choices=REGIME_CHOICES)
    published = YesNoFilter(label=_("Pubblicata"))

    class Meta:
        model = Campaign
        fields = ["verdict", "to_evaluate", "site", "comune", "technician", "purpose", "day_from", "day_to"]

    def by_verdict(self, campaigns: Any, name: str, verdict: str) -> Any:
        if verdict == NOT_EVALUATED:
            return campaigns.filter(evaluation=None)
        return campaigns.filter(evaluation__verdict=verdict)

    def by_need(self, campaigns: Any, name: str, wanted: bool) -> Any:
        return campaigns.to_evaluate() if wanted else campaigns.up_to_date()


class EvaluationFilters(FilterSet):
    site = RowFilter(field_name="campaign__site", queryset=Site.objects.all())
    regime = django_filters.ChoiceFilter(field_name="regime_id", choices=REGIME_CHOICES)

    class Meta:
        model = Evaluation
        fields = ["campaign", "verdict", "needs_reduction"]


class SourceFilters(FilterSet):
    class Meta:
        model = Source
        fields = ["campaign", "impianto", "operation"]


class PointFilters(FilterSet):
    class Meta:
        model = Point
        fields = ["campaign", "place", "receptor"]


class BroadbandFilters(FilterSet):
    campaign = RowFilter(field_name="point__campaign", queryset=Campaign.objects.all())

    class Meta:
        model = BroadbandReading
        fields = ["point", "quantity"]


class NarrowbandFilters(FilterSet):
    campaign = RowFilter(field_name="point__campaign", queryset=Campaign.objects.all())

    class Meta:
        model = NarrowbandReading
        fields = ["point", "source", "scaling"]


class InstrumentFilters(FilterSet):
    due = YesNoFilter(label=_("Taratura scaduta o in scadenza"), method="by_due")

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


class PastMeasurementFilters(FilterSet):
    site = extend_schema_field(int)(RowFilter(label=_("Sito"), queryset=Site.objects.all(), method="by_site"))
    source = RowFilter(label=_("File importato"), queryset=PastImport.objects.all())
    day_from = DateFilter(label=_("Dal"), field_name="day", lookup_expr="gte")
    day_to = DateFilter(label=_("Al"), field_name="day", lookup_expr="lte")

    class Meta:
        model = PastMeasurement
        fields = ["standing", "site", "source", "day_from", "day_to"]

    def by_site(self, rows: Any, name: str, site: Site) -> Any:
        return rows.of_site(site)
