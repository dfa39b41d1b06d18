"""Jobs in the API. Whatever starts one answers with `accepted`; the client then polls it."""

from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.roles import STAFF, Role
from apps.accounts.viewsets import ReadOnlyViewSet
from apps.common.api import Router
from apps.jobs import services
from apps.jobs.filters import JobFilters
from apps.jobs.models import Job


class ProgressSerializer(serializers.Serializer[Any]):
    done = serializers.IntegerField()
    total = serializers.IntegerField()
    percent = serializers.IntegerField()


class FailureSerializer(serializers.Serializer[Any]):
    item = serializers.IntegerField()
    detail = serializers.CharField()


class JobSerializer(serializers.ModelSerializer[Job]):
    progress = ProgressSerializer(read_only=True)
    failures = FailureSerializer(source="all_failures", many=True, read_only=True)

    class Meta:
        model = Job
        fields = ["id", "kind", "label", "state", "progress", "failures", "result_id", "created_at", "finished_at"]


PREFER = OpenApiParameter(
    "Prefer", str, OpenApiParameter.HEADER, description="Con `respond-async`, un lavoro lungo risponde subito 202."
)
COLLECTING = [
    PREFER,
    OpenApiParameter("job", int, description="Ritira il file dell'elaborazione avuta con un 202, entro 15 minuti."),
]
"""The parameters of an operation whose file a worker may make."""


def accepted(job: Job) -> Response:
    """The 202 response to a request that started `job`, with the job for the client to poll."""
    return Response(JobSerializer(job).data, status.HTTP_202_ACCEPTED)


class JobViewSet(ReadOnlyViewSet):
    queryset = Job.objects.filter(batch=None)
    serializer_class = JobSerializer
    filterset_class = JobFilters
    read_roles = (*STAFF, Role.GESTORE)
    write_roles = STAFF

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def cancel(self, request: Request, pk: str) -> Response:
        services.cancel(self.user, self.get_object())
        return self.retrieve(request)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def resume(self, request: Request, pk: str) -> Response:
        services.resume(self.user, self.get_object())
        return self.retrieve(request)


router = Router()
router.register("jobs", JobViewSet)

urlpatterns = router.urls
