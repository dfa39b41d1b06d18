"""The filters that pages and API share."""

from typing import Any

import django_filters
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Gestore
from apps.common.lists import DateFilter, FilterSet, RowFilter, YesNoFilter
from apps.dossiers.models import Dossier, Draft, DraftAttachment, DraftPlace, Fee, LockedRoof, Parere, Triage

State = Dossier.State
WAITING_FOR = {"arpa": _("ARPA"), "gestore": _("Il gestore"), "comune": _("Il Comune")}


class DossierFilters(FilterSet):
    waiting_for = django_filters.ChoiceFilter(
        label=_("Chi deve agire"),
        choices=list(WAITING_FOR.items()),
        method="_waiting_for",
    )
    overdue = YesNoFilter(label=_("Parere in ritardo"), method="_overdue")
    unbuilt = YesNoFilter(label=_("Dodici mesi senza attivazione"), method="_unbuilt")
    since = DateFilter("submitted_on", "gte", label=_("Presentate dal"))
    until = DateFilter("submitted_on", "lte", label=_("Presentate fino al"))

    class Meta:
        model = Dossier
        fields = ["waiting_for", "procedure", "state", "kind", "outcome", "comune", "gestore", "impianto", "assignee"]

    def _waiting_for(self, queryset: Any, name: str, value: str) -> Any:
        return queryset.waiting_for(value)

    def _unbuilt(self, queryset: Any, name: str, value: bool) -> Any:
        return queryset.unbuilt() if value else queryset.exclude(pk__in=queryset.unbuilt().values("pk"))

    def _overdue(self, queryset: Any, name: str, value: bool) -> Any:
        late = Q(state__in=Dossier.AWAITING_PARERE, parere_due__lt=timezone.localdate())
        return queryset.filter(late) if value else queryset.exclude(late)


class FeeFilters(FilterSet):
    gestore = RowFilter("dossier__gestore", queryset=Gestore.objects.all(), label=_("Gestore"))
    since = DateFilter("dossier__parere_on", "gte", label=_("Pareri dal"))
    until = DateFilter("dossier__parere_on", "lte", label=_("Pareri fino al"))

    class Meta:
        model = Fee
        fields = ["state"]


class DraftFilters(FilterSet):
    open = YesNoFilter(label=_("Ancora da presentare"), method="_open")

    class Meta:
        model = Draft
        fields = ["comune", "impianto", "dossier"]

    def _open(self, queryset: Any, name: str, value: bool) -> Any:
        return queryset.open() if value else queryset.exclude(pk__in=queryset.open())


class TriageFilters(FilterSet):
    waiting = YesNoFilter(label=_("Da esaminare"), method="_waiting")

    class Meta:
        model = Triage
        fields = ["dossier", "state"]

    def _waiting(self, queryset: Any, name: str, value: bool) -> Any:
        return queryset.waiting() if value else queryset.exclude(pk__in=queryset.waiting())


class DraftPlaceFilters(FilterSet):
    class Meta:
        model = DraftPlace
        fields = ["draft"]


class DraftAttachmentFilters(FilterSet):
    class Meta:
        model = DraftAttachment
        fields = ["draft", "kind"]


class ParereFilters(FilterSet):
    class Meta:
        model = Parere
        fields = ["dossier", "outcome"]


class LockedRoofFilters(FilterSet):
    class Meta:
        model = LockedRoof
        fields = ["dossier", "state"]
