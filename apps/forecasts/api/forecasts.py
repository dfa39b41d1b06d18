"""Forecasts in the API."""

from typing import Any

from django.http import Http404, HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.roles import ARPA, STAFF
from apps.accounts.viewsets import ReadOnlyViewSet
from apps.common.schema import FILE
from apps.forecasts.api import requests, serializers
from apps.forecasts.display.picture_scope import Sight
from apps.forecasts.display.pictures.sections import section_picture, section_title
from apps.forecasts.filters import ForecastApiFilters
from apps.forecasts.models import Forecast
from apps.forecasts.selectors.comparison import campaigns_of, compare, own_campaign
from apps.forecasts.selectors.staleness import changes_since
from apps.forecasts.services import assessments, measurements, place_facts, variants
from apps.forecasts.services.exports import EXPORTING
from apps.forecasts.snapshots.question import Change, Settings
from apps.jobs.api import COLLECTING, JobSerializer, accepted
from apps.jobs.errands import file_answer

QUEUED = {202: JobSerializer}


class ForecastViewSet(ReadOnlyViewSet):
    """Le previsioni. Quelle di una rivalutazione sono elencate nella sua graduatoria."""

    queryset = Forecast.objects.all()
    filterset_class = ForecastApiFilters
    read_roles = STAFF
    write_roles = ARPA

    def get_queryset(self) -> Any:
        return super().get_queryset().filter(batch=None) if self.action == "list" else super().get_queryset()

    def get_serializer_class(self) -> Any:
        return serializers.ForecastSerializer if self.action == "list" else serializers.ForecastDetailSerializer

    def _asked(self, serializer: Any) -> Any:
        query = serializer(data=self.request.query_params.dict())
        query.is_valid(raise_exception=True)
        return query.validated_data

    def _sight(self, forecast: Forecast, limit: bool | None) -> Sight:
        sight = Sight.whole(forecast.scene, forecast.results)
        return sight if limit is None else sight.against(limit=limit)

    @extend_schema(request=requests.ForecastOrderSerializer, responses=QUEUED)
    def create(self, request: Request) -> Response:
        order = self.validated(requests.ForecastOrderSerializer)
        chosen = order.get("settings", {})
        if "site" in order:
            settings = requests.settings_of(chosen, assessments.SITE_SETTINGS)
            return accepted(assessments.request_site_forecast(self.user, order["site"], settings))
        latest = assessments.latest_forecast(order["configuration"])
        settings = requests.settings_of(chosen, latest.inputs.settings if latest else Settings())
        return accepted(assessments.request_assessment(self.user, order["configuration"], settings=settings))

    @extend_schema(request=requests.ForecastSettingsSerializer, responses=QUEUED)
    @action(["post"], detail=True)
    def recompute(self, request: Request, pk: str) -> Response:
        """Una nuova previsione con i dati di oggi."""
        forecast = self.get_object()
        settings = requests.settings_of(self.validated(requests.ForecastSettingsSerializer), forecast.inputs.settings)
        return accepted(assessments.request_again(self.user, forecast, settings))

    @extend_schema(request=requests.PlaceFactsOrderSerializer, responses=QUEUED)
    @action(["post"], detail=True, url_path="record-place")
    def record_place(self, request: Request, pk: str) -> Response:
        """Registra nel catasto ciò che si sa di un luogo di questa previsione, e la ricalcola."""
        forecast, order = self.get_object(), self.validated(requests.PlaceFactsOrderSerializer)
        facts = requests.facts_of(order)
        return accepted(place_facts.record_place(self.user, forecast, order["key"], facts, order["evidence"]))

    @extend_schema(responses=serializers.ForecastStalenessSerializer)
    @action(["get"], detail=True)
    def staleness(self, request: Request, pk: str) -> Response:
        """Che cosa è cambiato nel catasto dopo il calcolo."""
        changes = changes_since(self.get_object())
        return Response({"stale": bool(changes), "changes": changes})

    @extend_schema(responses=serializers.ForecastPlaceSerializer(many=True), filters=False)
    @action(["get"], detail=True)
    def places(self, request: Request, pk: str) -> Response:
        """Ogni piano di ogni edificio e ricettore, dal più esposto."""
        page = self.paginate_queryset(self.get_object().results.whole.places)
        return self.get_paginated_response(serializers.ForecastPlaceSerializer(page, many=True).data)

    @extend_schema(request=requests.ForecastChangeSerializer, responses=QUEUED)
    @action(["post"], detail=True)
    def variants(self, request: Request, pk: str) -> Response:
        """Calcola una variante. Si elencano con il filtro `base`."""
        forecast = self.get_object()
        change = Change(**self.validated(requests.ForecastChangeSerializer))
        return accepted(variants.request_variant(self.user, forecast, change))

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def prescribe(self, request: Request, pk: str) -> Response:
        """Prescrive questa variante, e restituisce la previsione da cui deriva."""
        prescription = variants.prescribe(self.user, self.get_object())
        return Response(self.get_serializer(self.get_queryset().get(pk=prescription.forecast_id)).data)

    @extend_schema(request=None)
    @action(["post"], detail=True, url_path="withdraw-prescription")
    def withdraw_prescription(self, request: Request, pk: str) -> Response:
        variants.withdraw_prescription(self.user, self.get_object())
        return self.retrieve(request)

    @extend_schema(request=requests.ForecastCampaignOrderSerializer, responses=serializers.ForecastCampaignSerializer)
    @action(["post"], detail=True)
    def campaign(self, request: Request, pk: str) -> Response:
        """Crea la campagna con i punti proposti, o restituisce quella già creata."""
        forecast = self.get_object()
        day = self.validated(requests.ForecastCampaignOrderSerializer).get("day")
        return Response({"campaign": measurements.make_campaign(self.user, forecast, day).pk})

    @extend_schema(
        parameters=[requests.ForecastComparisonQuerySerializer], responses=serializers.ForecastComparisonSerializer
    )
    @action(["get"], detail=True)
    def comparison(self, request: Request, pk: str) -> Response:
        """Il confronto con una campagna valutata del sito: se non è indicata, quella creata dalla previsione."""
        forecast, asked = self.get_object(), self._asked(requests.ForecastComparisonQuerySerializer)
        campaign = campaigns_of(forecast).filter(pk=asked["campaign"]).first() if asked else own_campaign(forecast)
        if campaign is None or campaign.evaluation is None:
            raise Http404
        return Response(serializers.ForecastComparisonSerializer(compare(forecast, campaign.evaluation)).data)

    @extend_schema(
        parameters=[requests.ForecastPictureQuerySerializer],
        responses=serializers.ForecastSectionSerializer(many=True),
        filters=False,
    )
    @action(["get"], detail=True, pagination_class=None)
    def sections(self, request: Request, pk: str) -> Response:
        """La sezione verticale lungo ogni fascio."""
        sight = self._sight(self.get_object(), self._asked(requests.ForecastPictureQuerySerializer)["limit"])
        return Response([{"title": section_title(e), "svg": section_picture(sight, e)} for e in sight.sections()])

    @extend_schema(responses=serializers.ForecastVolumeSerializer(many=True), filters=False)
    @action(["get"], detail=True, pagination_class=None)
    def volumes(self, request: Request, pk: str) -> Response:
        """I volumi di rispetto di ogni antenna."""
        volumes = [each for antenna in self._sight(self.get_object(), None).volumes() for each in antenna]
        return Response(serializers.ForecastVolumeSerializer(volumes, many=True).data)

    @extend_schema(
        parameters=[requests.ForecastExportQuerySerializer, *COLLECTING], responses={**FILE, 202: JobSerializer}
    )
    @action(["get"], detail=True)
    def export(self, request: Request, pk: str) -> HttpResponseBase:
        """Il campo a un'altezza come GeoTIFF; isolinee, edifici e punti come GeoJSON o KML."""
        forecast, asked = self.get_object(), self._asked(requests.ForecastExportQuerySerializer)
        wanted = {"extension": asked["file"], "limit": asked["limit"], "height_m": asked.get("height_m")}
        return file_answer(request, EXPORTING, forecast, **wanted)
