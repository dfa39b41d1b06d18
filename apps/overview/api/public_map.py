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
    place = serializers.ChoiceField(Place.choices())
    place_label = serializers.CharField()
    e_vm = serializers.FloatField(allow_null=True)
    verdict = serializers.ChoiceField(Verdict.choices())
    verdict_label = serializers.CharField()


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
        # The serializers only describe the answer: over a region's rows they would take most of its time.
        measurements = [
            vars(each)
            | {"place": each.place.value, "place_label": each.place.label}
            | {"verdict": each.verdict.value, "verdict_label": each.verdict.label}
            for each in measurements_of(published_campaigns().iterator(200))
        ]
        return Response({"sites": list(map(vars, public_sites())), "measurements": measurements})
