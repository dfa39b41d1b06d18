"""Campaigns and evaluations in the API."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import fields, mixins, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer

from apps.accounts.roles import ARPA, STAFF
from apps.accounts.viewsets import ReadOnlyViewSet, RecordViewSet
from apps.campaigns.api import serializers
from apps.campaigns.filters import CampaignFilters, EvaluationFilters
from apps.campaigns.models import Campaign, Evaluation
from apps.campaigns.selectors import resting_acts
from apps.campaigns.selectors.catasto_matches import Declared, match_carriers
from apps.campaigns.services import campaigns as services
from apps.campaigns.services.attribution import attribute
from apps.campaigns.services.evaluations import request_evaluation, request_evaluations
from apps.campaigns.services.imports import import_narrowband
from apps.campaigns.services.sources import align_with_catasto
from apps.common.fields import read_upload
from apps.formats.limits import MAX_TABLE_BYTES
from apps.jobs.api import JobSerializer, accepted

MAX_ATTRIBUTIONS = 1000


class CampaignActsSerializer(Serializer[Any]):
    acts = fields.ListField(child=fields.CharField(), help_text="Gli atti in vigore che poggiano sulla campagna.")
    outdated = fields.ListField(child=fields.CharField(), help_text="Quelli i cui dati sono poi cambiati.")
    summary = fields.CharField(allow_blank=True, help_text="Che cosa dice ora la valutazione.")


class CampaignViewSet(mixins.DestroyModelMixin, RecordViewSet):
    queryset = Campaign.objects.prefetch_related("technicians", "instruments")
    serializer_class = serializers.CampaignSerializer
    filterset_class = CampaignFilters
    read_roles = STAFF
    write_roles = ARPA

    def get_queryset(self) -> Any:
        campaigns = super().get_queryset()
        return campaigns if getattr(self, "swagger_fake_view", False) else campaigns.for_lists()

    def save(self, row: Campaign, extra: dict[str, Any]) -> Campaign:
        return (services.update_campaign if row.pk else services.create_campaign)(self.user, row, **extra)

    def perform_destroy(self, instance: Campaign) -> None:
        services.delete_campaign(self.user, instance)

    @extend_schema(request=None, responses={202: JobSerializer})
    @action(["post"], detail=True)
    def evaluate(self, request: Request, pk: str) -> Response:
        """Avvia la valutazione. A elaborazione conclusa, il suo `result_id` è l'id della valutazione."""
        job = request_evaluation(self.user, self.get_object())
        return accepted(job)

    @extend_schema(request=None, responses={202: JobSerializer}, filters=True, operation_id="campaigns_evaluate_many")
    @action(["post"], detail=False, url_path="evaluate")
    def evaluate_many(self, request: Request) -> Response:
        """Valuta tutte le campagne che l'elenco dà con gli stessi filtri."""
        job = request_evaluations(self.user, self.filter_queryset(self.get_queryset()))
        return accepted(job)

    @extend_schema(responses=CampaignActsSerializer)
    @action(["get"], detail=True)
    def acts(self, request: Request, pk: str) -> Response:
        """Gli atti che poggiano sulla campagna. Una modifica li ricorda in `notice`; con `Confirm: false` si ferma."""
        campaign = self.get_object()
        change = next(iter(resting_acts.changes_under([campaign.pk])), None)
        outdated = {"outdated": change.acts if change else [], "summary": change.summary if change else ""}
        return Response({"acts": resting_acts.acts_on(campaign.pk), **outdated})

    @extend_schema(request=serializers.CampaignPublicationSerializer)
    @action(["post"], detail=True)
    def publish(self, request: Request, pk: str) -> Response:
        """Mostra l'ultima valutazione sulla mappa pubblica, o la ritira."""
        campaign = self.get_object()
        services.set_published(self.user, campaign, **self.validated(serializers.CampaignPublicationSerializer))
        return self.retrieve(request)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def align(self, request: Request, pk: str) -> Response:
        """Rilegge dal catasto gli impianti in onda il giorno delle misure."""
        align_with_catasto(self.user, self.get_object())
        return self.retrieve(request)

    @extend_schema(
        request=serializers.NarrowbandImportSerializer, responses={201: serializers.NarrowbandImportedSerializer}
    )
    @action(["post"], detail=True)
    def narrowband(self, request: Request, pk: str) -> Response:
        """Importa una tabella di portanti: tutte le righe, o nessuna."""
        campaign, body = self.get_object(), self.validated(serializers.NarrowbandImportSerializer)
        pasted = "text" in body
        data = body.pop("text") if pasted else read_upload(body.pop("file"), MAX_TABLE_BYTES).data
        imported = import_narrowband(self.user, campaign, data, headerless=pasted, **body)
        return Response(serializers.NarrowbandImportedSerializer(imported).data, status.HTTP_201_CREATED)

    @extend_schema(
        parameters=[serializers.CarrierSearchSerializer],
        responses=serializers.CarrierMatchSerializer(many=True),
        filters=False,
    )
    @action(["get"], detail=True, pagination_class=None)
    def matches(self, request: Request, pk: str) -> Response:
        """Le portanti misurate, con gli impianti che quel giorno le dichiaravano."""
        campaign, query = self.get_object(), serializers.CarrierSearchSerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        matches = match_carriers(campaign, Declared(campaign, query.validated_data.get("radius_m")))
        return Response(serializers.CarrierMatchSerializer(matches, many=True).data)

    @extend_schema(
        request=serializers.CarrierAttributionSerializer(many=True),
        responses=serializers.CarrierMatchSerializer(many=True),
        filters=False,
    )
    @action(["post"], detail=True, pagination_class=None)
    def attribute(self, request: Request, pk: str) -> Response:
        """Conferma a quale impianto appartiene ogni gruppo di misure."""
        campaign = self.get_object()
        body = self.validated(serializers.CarrierAttributionSerializer, many=True, max_length=MAX_ATTRIBUTIONS)
        attribute(self.user, campaign, [(each["readings"], each["impianto"]) for each in body])
        return self.matches(request, pk)


class EvaluationViewSet(ReadOnlyViewSet):
    queryset = Evaluation.objects.all()
    filterset_class = EvaluationFilters
    read_roles = STAFF

    def get_queryset(self) -> Any:
        evaluations = super().get_queryset()
        listing = self.action == "list" and not getattr(self, "swagger_fake_view", False)
        return evaluations.for_lists() if listing else evaluations

    def get_serializer_class(self) -> Any:
        return serializers.EvaluationSummarySerializer if self.action == "list" else serializers.EvaluationSerializer
