"""The library's filters, for its page and its API."""

from typing import Any

import django_filters
from django.utils.translation import gettext_lazy as _

from apps.catasto.models import AntennaPattern
from apps.common.fields import NumberField
from apps.common.lists import FilterSet
from apps.compliance.pattern_checks import FREQUENCY_TOLERANCE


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
        return queryset.filter(data__isnull=value == "waiting")

    def near(self, queryset: Any, name: str, value: float) -> Any:
        return queryset.filter(
            frequency_mhz__range=(value * (1 - FREQUENCY_TOLERANCE), value * (1 + FREQUENCY_TOLERANCE))
        )
