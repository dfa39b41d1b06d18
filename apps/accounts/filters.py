from django.utils.translation import gettext_lazy as _

from apps.accounts.models import AuditEvent, Body, Comune, User
from apps.common.lists import DateFilter, FilterSet


class UserFilters(FilterSet):
    class Meta:
        model = User
        fields = ["role", "gestore", "body", "is_active"]


class BodyFilters(FilterSet):
    class Meta:
        model = Body
        fields = ["kind"]


class ComuneFilters(FilterSet):
    class Meta:
        model = Comune
        fields = ["province_code", "active"]


class AuditFilters(FilterSet):
    since = DateFilter("at", "date__gte", label=_("Dal"))
    until = DateFilter("at", "date__lte", label=_("Al"))

    class Meta:
        model = AuditEvent
        fields = ["actor", "subject_type", "subject_id"]
