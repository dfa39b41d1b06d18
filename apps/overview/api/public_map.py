"""The public map's data, open to everybody once the agency turns the map on."""

import gzip
from typing import Any

from django.http import HttpResponse
from django.utils.text import compress_string
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.permissions import AllowAny
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.views import APIView

from apps.common.caching import remembered
from apps.compliance.law.regimes import Place
from apps.compliance.law.verdicts import Verdict
from apps.overview.selectors.public_map import (
    measurements_of,
    public_sites,
    public_state,
    published_campaigns,
    require_public_map,
)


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


def _packed() -> bytes:
    # The serializers only describe the answer: over a region's rows they would take most of its time.
    measurements = [
        vars(each)
        | {"place": each.place.value, "place_label": each.place.label}
        | {"verdict": each.verdict.value, "verdict_label": each.verdict.label}
        for each in measurements_of(published_campaigns().iterator(200))
    ]
    data = {"sites": list(map(vars, public_sites())), "measurements": measurements}
    return compress_string(JSONRenderer().render(data))


class PublicMapView(APIView):
    authentication_classes = ()
    permission_classes = (AllowAny,)

    @extend_schema(responses=PublicMapSerializer)
    def get(self, request: Request) -> HttpResponse:
        require_public_map()
        packed = remembered("public-map", public_state, _packed)
        headers = {"Content-Type": "application/json", "Vary": "Accept-Encoding"}
        if "gzip" in request.headers.get("Accept-Encoding", ""):
            return HttpResponse(packed, headers=headers | {"Content-Encoding": "gzip"})
        return HttpResponse(gzip.decompress(packed), headers=headers)
