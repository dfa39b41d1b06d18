"""Dishes and FM or TV systems in the API: their patterns are computed, and join the library."""

from typing import Any

from rest_framework import serializers

from apps.accounts.models import Gestore
from apps.catasto.models import AntennaPattern
from apps.common.api import StrictSerializer, VisibleRelatedField
from apps.compliance.pattern_designs import MAX_ELEMENTS


class DishSerializer(StrictSerializer):
    frequency_mhz = serializers.FloatField()
    diameter_m = serializers.FloatField()
    gain_dbi = serializers.FloatField()


class SystemElementSerializer(StrictSerializer):
    """Posizione dal centro del sistema e azimut valgono con l'antenna ad azimut 0°."""

    east_m = serializers.FloatField(default=0.0)
    north_m = serializers.FloatField(default=0.0)
    up_m = serializers.FloatField(default=0.0)
    azimuth_deg = serializers.FloatField(default=0.0)
    share = serializers.FloatField(default=1.0, help_text="La potenza relativa, in qualunque scala.")
    phase_deg = serializers.FloatField(default=0.0, help_text="Positiva in anticipo.")
    tilt_deg = serializers.FloatField(default=0.0, help_text="Meccanico, positivo in basso.")


class _SystemSerializer(StrictSerializer):
    frequency_mhz = serializers.FloatField()
    elements = serializers.ListField(child=SystemElementSerializer(), min_length=1, max_length=MAX_ELEMENTS)
    horizontal = serializers.BooleanField(default=False, help_text="Vero per dipoli orizzontali.")


class RadiatingSystemSerializer(_SystemSerializer):
    panel_name = serializers.CharField(source="panel.name", allow_null=True, help_text="Nullo per i dipoli.")


class _DesignOrderSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=180, default="", allow_blank=True)
    gestore = VisibleRelatedField(queryset=Gestore.objects.all(), default=None, allow_null=True)


class DishOrderSerializer(DishSerializer, _DesignOrderSerializer):
    pass


class SystemOrderSerializer(_SystemSerializer, _DesignOrderSerializer):
    panel = VisibleRelatedField(
        queryset=AntennaPattern.objects.all(),
        default=None,
        allow_null=True,
        help_text="Il diagramma di un pannello. Se manca, gli elementi sono dipoli a mezz'onda.",
    )
