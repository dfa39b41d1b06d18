"""The parere in the API: ARPA's working text, and the issued ones."""

from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.roles import ARPA, EVERYONE, Role
from apps.accounts.viewsets import ReadOnlyViewSet, ViewSet
from apps.common.api import RecordSerializer, StrictSerializer
from apps.common.schema import FILE
from apps.documents.api.wording import ActWordingView
from apps.dossiers.api.serializers import texts
from apps.dossiers.display.working_parere import working_parere
from apps.dossiers.filters import ParereFilters
from apps.dossiers.models import Dossier, Parere, ParereDraft, ParereOutcome, ParereWording
from apps.dossiers.models.pareri import PROSE
from apps.dossiers.services import pareri
from apps.dossiers.services.review import reassess
from apps.jobs.api import COLLECTING, PREFER, JobSerializer, accepted
from apps.jobs.errands import file_answer
from apps.jobs.models import Job

SEEN_FORECAST = "La previsione su cui si basa il parere: la variante prescritta, se c'è."


class ParereSerializer(RecordSerializer):
    prescriptions = texts()
    reference = serializers.CharField(source="document.reference")
    issued_at = serializers.DateTimeField(source="document.issued_at")

    class Meta:
        model = Parere
        fields = ["id", "dossier", "document", "reference", "issued_at", "outcome", "prescriptions"]


class RestrictionSerializer(serializers.Serializer[Any]):
    """Una limitazione o una prescrizione in vigore sull'impianto."""

    key = serializers.CharField()
    reference = serializers.CharField()
    text = serializers.CharField()
    is_order = serializers.BooleanField(help_text="La revoca spetta all'autorità che l'ha imposta.")


class WorkingParereSerializer(serializers.Serializer[Any]):
    version = serializers.IntegerField(source="draft.version")
    forecast = serializers.IntegerField(source="decisive.pk", help_text=SEEN_FORECAST)
    outcome = serializers.ChoiceField(ParereOutcome.choices)
    premise = serializers.CharField(source="texts.premise")
    assessment = serializers.CharField(source="texts.assessment")
    conclusion = serializers.CharField(source="texts.conclusion")
    further_prescriptions = serializers.CharField(source="draft.further_prescriptions")
    campaign = serializers.IntegerField(source="draft.campaign_id", allow_null=True)
    correction_reason = serializers.CharField(source="draft.correction_reason")
    ready = serializers.BooleanField(source="is_passed")
    returned = texts(help_text="Che cosa è cambiato dopo il passaggio al responsabile; si svuota salvando.")
    restrictions = RestrictionSerializer(source="forecast.inputs.restrictions", many=True)
    waived = texts(source="draft.waived")
    waiver_reason = serializers.CharField(source="draft.waiver_reason")
    prescriptions = texts()
    remarks = texts(help_text="Ciò che il parere dice in ogni caso.")
    needs_acknowledgement = serializers.BooleanField(help_text="Supera solo insieme ad altre istanze non decise.")
    conflicts: Any = serializers.PrimaryKeyRelatedField(many=True, read_only=True, pk_field=serializers.IntegerField())
    later_conflicts: Any = serializers.PrimaryKeyRelatedField(
        many=True, read_only=True, pk_field=serializers.IntegerField(), help_text="Presentate dopo: non pesano."
    )
    obstacles = texts(help_text="Perché non si può ancora emettere.")


class ParereTextSerializer(RecordSerializer):
    version = serializers.IntegerField(min_value=1)
    forecast = serializers.IntegerField(help_text=SEEN_FORECAST)
    waived = serializers.ListField(
        child=serializers.CharField(max_length=40), required=False, help_text="Le `key` dei vincoli da superare."
    )

    class Meta:
        model = ParereDraft
        fields = [
            "version",
            "forecast",
            "stance",
            *PROSE,
            "further_prescriptions",
            "campaign",
            "ready",
            "waived",
            "waiver_reason",
        ]


class ParereIssueSerializer(StrictSerializer):
    version = serializers.IntegerField(min_value=1)
    forecast = serializers.IntegerField(source="seen_forecast_id", help_text=SEEN_FORECAST)
    conflict_seen = serializers.BooleanField(default=False)


class ParereCorrectionSerializer(StrictSerializer):
    reason = serializers.CharField(max_length=2000)


class ParereViewSet(ReadOnlyViewSet):
    """Pareri emessi. Il PDF è quello del loro `document`."""

    queryset = Parere.objects.select_related("document")
    serializer_class = ParereSerializer
    filterset_class = ParereFilters
    read_roles = EVERYONE


class ParereDraftViewSet(ViewSet):
    queryset = Dossier.objects.all()
    serializer_class = WorkingParereSerializer
    filter_backends = ()
    read_roles = write_roles = ARPA

    def _shown(self) -> Response:
        return Response(WorkingParereSerializer(working_parere(self.get_object())).data)

    @extend_schema(methods=["patch"], request=ParereTextSerializer)
    @action(detail=True, methods=["get", "patch"], url_path="parere")
    def text(self, request: Request, pk: str) -> Response:
        """Il parere come sarebbe emesso ora; 409 finché manca la previsione. Un testo vuoto torna a quello proposto."""
        if request.method == "PATCH":
            draft, given = self.get_object().parere_draft, self.validated(ParereTextSerializer)
            seen = given.pop("forecast")
            draft.ready = working_parere(draft.dossier).is_passed
            for name, value in given.items():
                setattr(draft, name, value)
            pareri.save_parere(self.user, draft, seen)
        return self._shown()

    @extend_schema(request=None, responses={202: JobSerializer})
    @action(detail=True, methods=["post"], url_path="parere/reassess")
    def reassess(self, request: Request, pk: str) -> Response:
        job = reassess(self.user, self.get_object())
        return accepted(job)

    @extend_schema(
        parameters=[OpenApiParameter("copy", enum=["gestore", "publication"]), *COLLECTING],
        responses={**FILE, 202: JobSerializer},
    )
    @action(detail=True, url_path="parere/preview")
    def preview(self, request: Request, pk: str) -> HttpResponseBase:
        copy = request.query_params.get("copy")
        wanted = {"for_gestore": copy is not None, "for_publication": copy == "publication"}
        return file_answer(request, pareri.DRAFTING, self.get_object(), **wanted)

    @extend_schema(
        request=ParereIssueSerializer, parameters=[PREFER], responses={201: ParereSerializer, 202: JobSerializer}
    )
    @action(detail=True, methods=["post"], url_path="parere/issue", write_roles=(Role.RESPONSABILE,))
    def issue(self, request: Request, pk: str) -> Response:
        issued = pareri.ISSUING.ask(request, self.get_object(), **self.validated(ParereIssueSerializer))
        if isinstance(issued, Job):
            return accepted(issued)
        return Response(ParereSerializer(issued).data, status.HTTP_201_CREATED)

    @extend_schema(methods=["post"], request=ParereCorrectionSerializer)
    @action(detail=True, methods=["post", "delete"], url_path="parere/correction")
    def correction(self, request: Request, pk: str) -> Response:
        """Avvia una rettifica, oppure la abbandona."""
        if request.method == "DELETE":
            pareri.drop_correction(self.user, self.get_object())
            return Response(status=status.HTTP_204_NO_CONTENT)
        pareri.start_correction(self.user, self.get_object(), **self.validated(ParereCorrectionSerializer))
        return self._shown()


class ParereWordingView(ActWordingView):
    """I testi del parere."""

    kind = ParereWording
