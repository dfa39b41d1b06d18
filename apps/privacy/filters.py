from django.utils.translation import gettext_lazy as _

from apps.common.lists import DateFilter, FilterSet
from apps.privacy.models import Access, FileReview


class AccessFilters(FilterSet):
    since = DateFilter("at", "date__gte", label=_("Dal"))
    until = DateFilter("at", "date__lte", label=_("Al"))

    class Meta:
        model = Access
        fields = ["kind", "user"]


class FileReviewFilters(FilterSet):
    class Meta:
        model = FileReview
        fields = ["hidden", "overshared"]
