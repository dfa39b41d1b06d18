from typing import Any

import django_filters
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Comune
from apps.common.lists import DateFilter, FilterSet, RowFilter, YesNoFilter
from apps.documents.models import Document, Message


class _WholeNumberFilter(django_filters.NumberFilter):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, min_value=1, max_digits=15, decimal_places=0, **kwargs)


class DocumentFilters(FilterSet):
    year = _WholeNumberFilter(label=_("Anno"))
    comune = RowFilter("comuni", queryset=Comune.objects.all(), label=_("Comune"))
    site = _WholeNumberFilter("site_id", label=_("Numero del sito"))
    issued_from = DateFilter("issued_at", "date__gte", label=_("Emessi dal"))
    issued_to = DateFilter("issued_at", "date__lte", label=_("Emessi fino al"))
    replaced = YesNoFilter("replaced_by", "isnull", exclude=True, label=_("Sostituito"))

    class Meta:
        model = Document
        fields = ["kind"]


class MessageFilters(FilterSet):
    document = _WholeNumberFilter("copy__document", label=_("Identificativo del documento"))
    notice = YesNoFilter("copy", "isnull", label=_("Semplice avviso"))
    troubled = YesNoFilter(method="filter_troubled", label=_("Con problemi"))

    class Meta:
        model = Message
        fields = ["state"]

    def filter_troubled(self, queryset: Any, name: str, value: bool) -> Any:
        return queryset.troubled() if value else queryset.exclude(pk__in=queryset.troubled())
