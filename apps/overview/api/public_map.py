"""The public map's data, open to everybody once the agency turns the map on."""

from typing import Any

from django.utils.decorators import method_decorator
from django.views.decorators.gzip import gzip_page
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.permissions import AllowAny
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.compliance.regimes import Place
from apps.compliance.verdicts import Verdict
from apps.overview.public_map import measurements_of, public_sites, published_campaigns, require_public_map


class PublicPlaceSerializer(serializers.Serializer[Any]):
    latitude = serializers.FloatField()
    longitude = serializers.FloatField()
    comune = serializers.CharField()


class PublicSiteSerializer(PublicPlaceSerializer):
    impianti = serializers.ListField(child=serializers.CharField())


class PublicMeasurementSerializer(PublicPlaceSerializer):
    """La posizione è il centro di una cella di 0,005°."""

    day = serializers.DateField()
    place = serializers.ChoiceField(Place.choices(), source="place.value")
    place_label = serializers.CharField(source="place.label")
    e_vm = serializers.FloatField(allow_null=True)
    verdict = serializers.ChoiceField(Verdict.choices(), source="verdict.value")
    verdict_label = serializers.CharField(source="verdict.label")


class PublicMapSerializer(serializers.Serializer[Any]):
    sites = PublicSiteSerializer(many=True)
    measurements = PublicMeasurementSerializer(many=True)


@method_decorator(gzip_page, "dispatch")
class PublicMapView(APIView):
    authentication_classes = ()
    permission_classes = (AllowAny,)

    @extend_schema(responses=PublicMapSerializer)
    def get(self, request: Request) -> Response:
        require_public_map()
        data = {"sites": public_sites(), "measurements": measurements_of(published_campaigns().iterator(200))}
        return Response(PublicMapSerializer(data).data)
