from apps.common.lists import FilterSet
from apps.jobs.models import Job


class JobFilters(FilterSet):
    class Meta:
        model = Job
        fields = ["state"]
