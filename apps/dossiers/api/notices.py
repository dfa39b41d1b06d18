"""The triage of notices, and a filing's before and after, in the API."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.roles import ARPA, EVERYONE, STAFF
from apps.accounts.viewsets import ReadOnlyViewSet, ViewSet
from apps.common.api import RecordSerializer, StrictSerializer
from apps.dossiers.api.serializers import texts
from apps.dossiers.display.filed_facts import facts_on_page
from apps.dossiers.filters import TriageFilters
from apps.dossiers.models import Dossier, Triage
from apps.dossiers.services.notices import examine_notice
from apps.forecasts.services.assessments import latest_forecast


class TriageSerializer(RecordSerializer):
    reasons = texts()

    class Meta:
        model = Triage
        fields = ["id", "version", "dossier", "state", "reasons", "remark", "examined_by", "examined_on"]


class ExaminationSerializer(StrictSerializer):
    version = serializers.IntegerField(min_value=1, help_text="La versione letta dei rilievi.")
    remark = serializers.CharField(max_length=2000)


class TriageViewSet(ReadOnlyViewSet):
    """Le comunicazioni, che non hanno parere, con i loro rilievi. `?waiting=true` dà la coda dei tecnici."""

    queryset = Triage.objects.all()
    serializer_class = TriageSerializer
    filterset_class = TriageFilters
    read_roles = STAFF
    write_roles = ARPA

    @extend_schema(request=ExaminationSerializer)
    @action(detail=True, methods=["post"])
    def examine(self, request: Request, pk: str) -> Response:
        """Toglie la comunicazione dalla coda, con l'esito dell'esame."""
        examine_notice(self.user, self.get_object().dossier, **self.validated(ExaminationSerializer))
        return self.reread_response()


class BeforeAfterSerializer(serializers.Serializer[Any]):
    label = serializers.CharField()  # type: ignore[assignment]
    before = serializers.CharField()
    after = serializers.CharField()


class FiledFactsSerializer(serializers.Serializer[Any]):
    radio = BeforeAfterSerializer(many=True)
    field = BeforeAfterSerializer(many=True)
    details = texts()
    last_day = serializers.DateField(allow_null=True, help_text="Di un impianto temporaneo.")
    joint_with = texts(help_text="I gestori con cui è presentata congiuntamente.")


class FiledFactsViewSet(ViewSet):
    queryset = Dossier.objects.all()
    filter_backends = ()
    read_roles = EVERYONE

    @extend_schema(responses=FiledFactsSerializer)
    @action(detail=True)
    def facts(self, request: Request, pk: str) -> Response:
        """Che cosa cambia, prima e dopo, come nella pagina della pratica."""
        dossier = self.get_object()
        forecast = latest_forecast(dossier.configuration) if self.user.is_agency_staff else None
        facts = facts_on_page(self.user, dossier, dossier.latest_version(), forecast)["facts"]
        return Response(FiledFactsSerializer(facts).data)
