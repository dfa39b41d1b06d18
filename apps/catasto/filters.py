"""The filters of the catasto's lists, maps, exports and API."""

from typing import Any

import django_filters
from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema_field

from apps.accounts.models import Comune, Gestore
from apps.catasto.display.map_features import SURROUNDINGS_M
from apps.catasto.models import (
    AntennaPattern,
    Building,
    BuildingRecord,
    Configuration,
    Impianto,
    PowerLimit,
    Receptor,
    Service,
    Site,
    StandingPrescription,
)
from apps.catasto.selectors.summaries import CURRENT_STATES, STATUSES, with_status
from apps.common.fields import NumberField
from apps.common.lists import DateFilter, FilterSet, RowFilter, YesNoFilter
from apps.compliance.law.regimes import Place
from apps.compliance.pattern_checks import FREQUENCY_TOLERANCE


class ImpiantoFilters(FilterSet):
    comune = RowFilter("site__comune", label=_("Comune"), queryset=Comune.objects.all())
    province = django_filters.CharFilter("site__comune__province_code", "iexact", label=_("Provincia (sigla)"))
    site = RowFilter(label=_("Sito"), queryset=Site.objects.all())
    gestore = extend_schema_field(int)(RowFilter(label=_("Gestore"), queryset=Gestore.objects.all()))
    service = django_filters.ChoiceFilter(label=_("Servizio"), choices=Service.choices)
    status = django_filters.ChoiceFilter(
        label=_("Stato"), choices=[(state, badge.text) for state, badge in STATUSES.items()], method="by_status"
    )
    incomplete = YesNoFilter(label=_("Dati radio incompleti"), method="by_completeness")
    on_air = DateFilter(label=_("In onda il giorno"), method="by_day")

    class Meta:
        model = Impianto
        fields: list[str] = []

    def by_status(self, rows: Any, name: str, value: str) -> Any:
        return with_status(rows).filter(status=value)

    def by_completeness(self, rows: Any, name: str, value: bool) -> Any:
        current: Any = Configuration.objects.filter(state__in=CURRENT_STATES)
        lacking = current.incomplete().values("impianto")
        if value:
            return rows.filter(pk__in=lacking)
        return rows.filter(pk__in=current.values("impianto")).exclude(pk__in=lacking)

    def by_day(self, rows: Any, name: str, day: Any) -> Any:
        return rows.filter(Exists(Configuration.objects.on_air(day).filter(impianto=OuterRef("pk"))))


class SiteFilters(ImpiantoFilters):
    """The filters of the list of sites.

    A site matches if one of its impianti that the user sees matches every filter on impianti.
    """

    comune = RowFilter(label=_("Comune"), queryset=Comune.objects.all())
    province = django_filters.CharFilter("comune__province_code", "iexact", label=_("Provincia (sigla)"))
    site = None  # type: ignore[assignment]

    class Meta:
        model = Site
        fields: list[str] = []

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        assert self.request is not None
        every = impianti = Impianto.objects.visible_to(self.request.user)
        for name, value in self.form.cleaned_data.items():
            if name in ("comune", "province"):
                queryset = self.filters[name].filter(queryset, value)
            else:
                impianti = self.filters[name].filter(impianti, value)
        return queryset if impianti is every else queryset.filter(pk__in=impianti.values("site"))


class ReceptorFilters(FilterSet):
    comune = RowFilter(label=_("Comune"), queryset=Comune.objects.all())
    place = django_filters.ChoiceFilter(label=_("Tipo di luogo"), choices=Place.choices())
    sensitive = YesNoFilter(label=_("Sensibile"))
    under_construction = YesNoFilter(label=_("In costruzione"))
    site = RowFilter(label=_("Entro 300 m dal sito"), queryset=Site.objects.all(), method="by_site")

    class Meta:
        model = Receptor
        fields: list[str] = []

    @extend_schema_field(int)
    def by_site(self, rows: Any, name: str, site: Site) -> Any:
        near = Receptor.objects.nearest(site.latitude, site.longitude, SURROUNDINGS_M)
        return rows.filter(pk__in=[receptor.pk for receptor, _distance_m in near])


class ConfigurationFilters(FilterSet):
    site = RowFilter("impianto__site", queryset=Site.objects.all())
    on_air = DateFilter(label=_("In onda il giorno"), method="by_day")

    class Meta:
        model = Configuration
        fields = ["impianto", "state"]

    def by_day(self, rows: Any, name: str, day: Any) -> Any:
        return rows.on_air(day)


class StandingPrescriptionFilters(FilterSet):
    impianto = RowFilter("configuration__impianto", queryset=Impianto.objects.all())

    class Meta:
        model = StandingPrescription
        fields = ["configuration"]


class PowerLimitFilters(FilterSet):
    impianto = RowFilter("configuration__impianto", queryset=Impianto.objects.all())
    in_force = DateFilter(label=_("In vigore il giorno"), method="by_day")

    class Meta:
        model = PowerLimit
        fields = ["configuration"]

    def by_day(self, rows: Any, name: str, day: Any) -> Any:
        return rows.in_force(day)


class BuildingFilters(FilterSet):
    site = RowFilter(label=_("Entro 300 m circa dal sito"), queryset=Site.objects.all(), method="by_site")

    class Meta:
        model = Building
        fields = ["building_set"]

    @extend_schema_field(int)
    def by_site(self, rows: Any, name: str, site: Site) -> Any:
        return rows.around(site.latitude, site.longitude, SURROUNDINGS_M)


class BuildingRecordFilters(BuildingFilters):
    mismatched = YesNoFilter(label=_("Da controllare"), method="by_mismatch")

    class Meta:
        model = BuildingRecord
        fields = ["roof", "place"]

    def by_mismatch(self, rows: Any, name: str, value: bool) -> Any:
        return rows.mismatched() if value else rows.filter(mismatch="")


class _NumberFilter(django_filters.NumberFilter):
    field_class = NumberField


class PatternFilter(FilterSet):
    state = django_filters.ChoiceFilter(
        label=_("Stato"),
        choices=[("ready", _("Utilizzabile")), ("waiting", _("Lettura da scegliere"))],
        method="by_state",
    )
    frequency_mhz = _NumberFilter(label=_("Frequenza (MHz, ± 10 %)"), method="near")

    class Meta:
        model = AntennaPattern
        fields = ["gestore", "shared"]

    def by_state(self, queryset: Any, name: str, value: str) -> Any:
        return queryset.waiting() if value == "waiting" else queryset.ready()

    def near(self, queryset: Any, name: str, value: float) -> Any:
        return queryset.filter(
            frequency_mhz__range=(value * (1 - FREQUENCY_TOLERANCE), value * (1 + FREQUENCY_TOLERANCE))
        )
