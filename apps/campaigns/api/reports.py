"""The rapporto di misura in the API. Its PDF and its sending are those of any document."""

from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.roles import ARPA, STAFF, Role
from apps.accounts.viewsets import ReadOnlyViewSet, ViewSet
from apps.campaigns.filters import MeasurementReportFilters
from apps.campaigns.models import Campaign, Evaluation, MeasurementReport, ReportDraft
from apps.campaigns.models.reports import TEXTS
from apps.campaigns.pdf.rapporto import named_flags
from apps.campaigns.services import reports as services
from apps.common.api import RecordSerializer, VisibleRelatedField
from apps.documents.models import Document
from apps.documents.services.issuing import PDF
from apps.jobs.api import COLLECTING, PREFER, JobSerializer, accepted
from apps.jobs.errands import file_answer
from apps.jobs.models import Job


class MeasurementReportSerializer(RecordSerializer):
    reference = serializers.CharField(source="document.reference", read_only=True)
    replaces = VisibleRelatedField(
        queryset=Document.objects.all(),
        source="document.replaces",
        required=False,
        allow_null=True,
        help_text="In una rettifica, il documento sostituito.",
    )
    evaluation = VisibleRelatedField(queryset=Evaluation.objects.all(), help_text="L'ultima della campagna.")

    class Meta:
        model = MeasurementReport
        fields = ["id", "campaign", "evaluation", "document", "reference", "replaces", *TEXTS]
        read_only_fields = ["campaign", "document"]


class MeasurementReportViewSet(ReadOnlyViewSet):
    """I rapporti di misura emessi."""

    queryset = MeasurementReport.objects.select_related("document")
    serializer_class = MeasurementReportSerializer
    filterset_class = MeasurementReportFilters
    read_roles = STAFF
    write_roles = (Role.RESPONSABILE,)

    @extend_schema(parameters=[PREFER], responses={201: MeasurementReportSerializer, 202: JobSerializer})
    def create(self, request: Request) -> Response:
        """Emette il rapporto. Con rilievi serve `justification`; in una rettifica, `replaces` e `correction`."""
        body = self.validated(MeasurementReportSerializer)
        evaluation, replaces = body.pop("evaluation"), body.pop("document", {}).get("replaces")
        body |= {"evaluation_id": evaluation.pk, "replaces_id": replaces and replaces.pk}
        report = services.ISSUING.ask(
            request, evaluation.campaign, is_slow=services.is_long(evaluation.campaign), **body
        )
        if isinstance(report, Job):
            return accepted(report)
        return Response(self.get_serializer(report).data, status.HTTP_201_CREATED)


class MeasurementReportDraftSerializer(RecordSerializer):
    submit = serializers.BooleanField(write_only=True, default=False, help_text="Chiede al responsabile di emettere.")
    flags = serializers.SerializerMethodField(help_text="I rilievi dell'ultima valutazione.")
    obstacle = serializers.SerializerMethodField(help_text="Perché ora non si può emettere; vuoto se si può.")

    class Meta:
        model = ReportDraft
        fields = ["version", "campaign", *TEXTS, "submit", "submitted", "flags", "obstacle"]
        read_only_fields = ["campaign"]

    def get_flags(self, draft: ReportDraft) -> list[str]:
        return list(named_flags(draft.campaign.evaluation.inputs)) if draft.campaign.evaluation else []

    def get_obstacle(self, draft: ReportDraft) -> str:
        return services.obstacle(draft.campaign)


class MeasurementReportDraftViewSet(ViewSet):
    """La bozza del rapporto di misura della campagna che ha questo id."""

    queryset = Campaign.objects.all()
    serializer_class = MeasurementReportDraftSerializer
    filter_backends = ()
    read_roles = write_roles = ARPA

    def retrieve(self, request: Request, pk: str) -> Response:
        return Response(self.get_serializer(services.draft_of(self.get_object())).data)

    def partial_update(self, request: Request, pk: str) -> Response:
        draft = services.draft_of(self.get_object())
        body: dict[str, Any] = {"version": 0, **self.validated(MeasurementReportDraftSerializer, partial=True)}
        submit = body.pop("submit", False)
        for name, value in body.items():
            setattr(draft, name, value)
        return Response(self.get_serializer(services.save_draft(self.user, draft, submit=submit)).data)

    @extend_schema(parameters=COLLECTING, responses={(200, PDF): OpenApiTypes.BINARY, 202: JobSerializer})
    @action(detail=True)
    def pdf(self, request: Request, pk: str) -> HttpResponseBase:
        """Il PDF con la filigrana «bozza»."""
        campaign = self.get_object()
        return file_answer(request, services.DRAFTING, campaign, is_slow=services.is_long(campaign))
