"""What the API accepts. Ranges are checked by the values that these build."""

from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _
from rest_framework import serializers

from apps.accounts.models import Comune
from apps.catasto.api.radio_serializers import RadioSpecSerializer
from apps.catasto.forms.positions import PositionSerializerFields
from apps.catasto.models import Configuration, Impianto, Site
from apps.catasto.models.facts import MAX_EVIDENCE_CHARS
from apps.catasto.snapshots.place_facts import Facts
from apps.common.api import InputSerializer, StrictSerializer, VisibleRelatedField
from apps.compliance.forecast import Model, Roof
from apps.compliance.law.regimes import REGIMES, Place
from apps.forecasts.display.layers import Export
from apps.forecasts.snapshots.question import DeclaredReceptor, PlaceRule, Scope, Settings

MAX_LISTED = 500


class PlaceStatementSerializer(StrictSerializer):
    key = serializers.CharField(max_length=40, help_text="La chiave di un edificio o di un ricettore.")
    place = serializers.ChoiceField(Place.choices(), required=False, allow_null=True)
    roof = serializers.ChoiceField(Roof.choices(), required=False, allow_null=True)
    windowless = serializers.BooleanField(required=False)
    documented_db = serializers.FloatField(required=False)


class ForecastPlaceRuleSerializer(PlaceStatementSerializer):
    """Un'ipotesi di una sola previsione. Un dato si registra con `record-place`, o in `building-records`."""

    what_if = serializers.BooleanField(
        required=False,
        help_text="Vero per una semplice prova. Altrimenti l'ipotesi entra in `held-rules`, e dove è più cautelativa "
        "vale anche per le altre previsioni, finché qualcuno non decide.",
    )


class EvidenceSerializer(StrictSerializer):
    evidence = serializers.CharField(
        max_length=MAX_EVIDENCE_CHARS,
        default="",
        allow_blank=True,
        help_text="Come lo si sa. Serve per tutto ciò che riduce l'esposizione.",
    )


class PlaceFactsOrderSerializer(EvidenceSerializer, PlaceStatementSerializer):
    """Ciò che non è indicato resta com'è. Le due voci sulle pareti valgono insieme."""


def facts_of(values: dict[str, Any]) -> Facts:
    """The facts that a request states."""
    rule = PlaceRule.from_json({name: value for name, value in values.items() if name != "evidence"})
    return Facts(rule.place, rule.roof, rule.wall if values.keys() & {"windowless", "documented_db"} else None)


class ForecastSettingsSerializer(StrictSerializer):
    """Ciò che non è indicato resta com'è."""

    scope = serializers.ChoiceField(Scope.choices(), required=False)
    background = serializers.BooleanField(required=False)
    radius_m = serializers.FloatField(required=False)
    model = serializers.ChoiceField(Model.choices(), required=False)
    max_attenuation_db = serializers.FloatField(required=False, allow_null=True)
    regime_id = serializers.ChoiceField([(each.id, each.title) for each in REGIMES], required=False, allow_null=True)
    ordered_cuts = serializers.BooleanField(required=False)
    roofs = serializers.ChoiceField(Roof.choices(), required=False)
    rules = serializers.ListField(child=ForecastPlaceRuleSerializer(), required=False, max_length=MAX_LISTED)


def settings_of(values: dict[str, Any], otherwise: Settings) -> Settings:
    """The settings `otherwise`, with the values that a request gives in place of its own."""
    rules = {"rules": tuple(PlaceRule.from_json(each) for each in values["rules"])} if "rules" in values else {}
    return replace(otherwise, **{**values, **rules})


class ForecastOrderSerializer(StrictSerializer):
    """Un sito, oppure una configurazione da valutare al posto di ogni altra del suo impianto."""

    site = VisibleRelatedField(queryset=Site.objects.all(), required=False)
    configuration = VisibleRelatedField(queryset=Configuration.objects.all(), required=False)
    settings = ForecastSettingsSerializer(required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("site" in attrs) == ("configuration" in attrs):
            raise serializers.ValidationError(_("Indica un sito oppure una configurazione."))
        return attrs


class ForecastChangeSerializer(StrictSerializer):
    """Tranne il fattore sulla potenza e i limiti del tilt, ogni valore si somma a quello dell'antenna."""

    antennas = serializers.ListField(
        child=serializers.IntegerField(min_value=0),
        required=False,
        max_length=MAX_LISTED,
        help_text="Le posizioni delle antenne, da 0. Se manca, tutte.",
    )
    band_mhz = serializers.FloatField(
        required=False, help_text="Una frequenza: potenza e tilt elettrico cambiano solo nella sua banda."
    )
    carriers = serializers.ListField(
        child=serializers.IntegerField(min_value=0),
        required=False,
        max_length=MAX_LISTED,
        help_text="Le posizioni nell'antenna, da 0, delle sole portanti di cui cambiano potenza e tilt elettrico.",
    )
    min_tilt_deg = serializers.FloatField(required=False, help_text="Il tilt elettrico minimo consentito.")
    max_tilt_deg = serializers.FloatField(required=False, help_text="Il tilt elettrico massimo consentito.")
    power_factor = serializers.FloatField(required=False)
    mechanical_tilt_deg = serializers.FloatField(required=False)
    electrical_tilt_deg = serializers.FloatField(required=False)
    azimuth_deg = serializers.FloatField(required=False)
    height_m = serializers.FloatField(required=False)
    east_m = serializers.FloatField(required=False)
    north_m = serializers.FloatField(required=False)


class ForecastBatchOrderSerializer(StrictSerializer):
    """Senza comune né provincia, tutto il catasto."""

    comune = VisibleRelatedField(queryset=Comune.objects.all(), required=False)
    province_code = serializers.CharField(max_length=2, required=False)
    settings = ForecastSettingsSerializer(required=False)


class ForecastCampaignOrderSerializer(StrictSerializer):
    day = serializers.DateField(required=False)


class ForecastPictureQuerySerializer(InputSerializer):
    limit = serializers.BooleanField(
        allow_null=True, default=None, help_text="Il limite di esposizione, anziché il valore per le abitazioni."
    )


class ForecastExportQuerySerializer(ForecastPictureQuerySerializer):
    file = serializers.ChoiceField(Export.choices(), default=Export.GEOJSON.value)
    height_m = serializers.FloatField(min_value=0, max_value=1000, required=False)


class ForecastComparisonQuerySerializer(InputSerializer):
    campaign = serializers.IntegerField(min_value=1, max_value=2**62, required=False)


class PrecheckReceptorSerializer(PositionSerializerFields, StrictSerializer):
    name = serializers.CharField(max_length=200)
    floors = serializers.IntegerField(min_value=1, max_value=100, default=1)
    place = serializers.ChoiceField(Place.choices(), default=Place.DWELLING.value)
    sensitive = serializers.BooleanField(default=False)
    ground_altitude_m = serializers.FloatField(min_value=-20, max_value=4810, required=False, allow_null=True)


def receptor_of(values: dict[str, Any]) -> DeclaredReceptor:
    """A declared receptor from a request's validated values."""
    return DeclaredReceptor(**{name: value for name, value in values.items() if not name.startswith("filed_")})


class PrecheckOrderSerializer(PositionSerializerFields, StrictSerializer):
    radio = RadioSpecSerializer()
    ground_altitude_m = serializers.FloatField(required=False, allow_null=True)
    impianto = VisibleRelatedField(
        queryset=Impianto.objects.all(), required=False, allow_null=True, help_text="Quello che il progetto modifica."
    )
    receptors = serializers.ListField(child=PrecheckReceptorSerializer(), required=False, max_length=MAX_LISTED)
