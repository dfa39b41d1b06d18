from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Comune
from apps.common.lists import DateFilter, FilterSet, RowFilter, YesNoFilter
from apps.risanamenti.models import Case, Obligation, Proposal, Round


class CaseFilters(FilterSet):
    open = YesNoFilter("closed_on", "isnull", label=_("Aperto"))
    comune = RowFilter("site__comune", queryset=Comune.objects.all(), label=_("Comune del sito"))
    since = DateFilter("opened_on", "gte", label=_("Aperto dal"))
    until = DateFilter("opened_on", "lte", label=_("Aperto fino al"))

    class Meta:
        model = Case
        fields = ["state", "site"]


class RoundFilters(FilterSet):
    class Meta:
        model = Round
        fields = ["case"]


class ProposalFilters(FilterSet):
    class Meta:
        model = Proposal
        fields = ["round", "state", "method"]


class ObligationFilters(FilterSet):
    case = RowFilter("edition__round__case", queryset=Case.objects.all(), label=_("Risanamento"))
    to_do = YesNoFilter("completed_on", "isnull", label=_("Da attuare"))
    standing = YesNoFilter("superseded_on", "isnull", label=_("Non sostituito"))
    unrevoked = YesNoFilter("revoked_on", "isnull", label=_("Non revocato"))
    due_by = DateFilter("due_on", "lte", label=_("In scadenza entro il"))

    class Meta:
        model = Obligation
        fields = ["gestore"]
