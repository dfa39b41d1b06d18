"""The statistics in the API."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.accounts.roles import STAFF
from apps.common.api import InputSerializer
from apps.overview.selectors.statistics import FIGURES, Statistics, period


class PeriodSerializer(InputSerializer):
    first_year = serializers.IntegerField(default=None)
    last_year = serializers.IntegerField(default=None)


class StatisticsRowSerializer(serializers.Serializer[Any]):
    year = serializers.IntegerField()
    province = serializers.CharField(allow_null=True, allow_blank=True, help_text="La sigla; null per il totale.")

    def get_fields(self) -> dict[str, Any]:
        def field(decimals: int) -> Any:
            return serializers.FloatField if decimals else serializers.IntegerField

        figures = {each.key: field(each.decimals)(allow_null=True, help_text=each.label) for each in FIGURES}
        return {**super().get_fields(), **figures}


class StatisticsView(APIView):
    """Una riga per anno e provincia, più il totale di ogni anno."""

    read_roles = STAFF

    @extend_schema(parameters=[PeriodSerializer], responses=StatisticsRowSerializer(many=True))
    def get(self, request: Any) -> Response:
        asked = PeriodSerializer(data=request.query_params)
        asked.is_valid(raise_exception=True)
        counted = Statistics(request.user, *period(**asked.validated_data))
        return Response([{"year": year, "province": where, **tally.values()} for year, where, tally in counted.rows()])
