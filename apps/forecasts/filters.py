"""The filters of the forecasts' lists and of their API."""

import django_filters
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Comune
from apps.catasto.models import Site
from apps.common.lists import DateFilter, FilterSet, RowFilter
from apps.forecasts.models import Batch, Forecast, HeldRule


class RankingFilters(FilterSet):
    comune = RowFilter("site__comune", queryset=Comune.objects.all(), label=_("Comune"))

    class Meta:
        model = Forecast
        fields = ["outcome", "qualified"]


class ForecastFilters(RankingFilters):
    since = DateFilter("created_at", "date__gte", label=_("Calcolata dal"))

    class Meta:
        model = Forecast
        fields = ["kind", "outcome", "qualified", "regime_id", "site"]


class ForecastApiFilters(ForecastFilters):
    configuration = django_filters.NumberFilter(method="of_configuration", max_value=2**62, decimal_places=0)
    base = django_filters.NumberFilter("base", max_value=2**62, decimal_places=0)

    def of_configuration(self, rows: QuerySet[Forecast], _name: str, pk: int) -> QuerySet[Forecast]:
        """A prescribed configuration has the forecasts of the one that was filed."""
        return rows.filter(Q(configuration=pk) | Q(configuration__prescribed=pk))


class BatchFilters(FilterSet):
    class Meta:
        model = Batch
        fields = ["regime_id"]


class HeldRuleFilters(FilterSet):
    site = RowFilter("forecast__site", label=_("Sito"), queryset=Site.objects.all())

    class Meta:
        model = HeldRule
        fields = ["state"]
