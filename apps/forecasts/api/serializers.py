"""What the API answers. Numbers are unrounded; x and y are metres east and north of the site."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.fields import BooleanField, CharField, FloatField, IntegerField, ListField

from apps.catasto.api.radio_serializers import RadioSpecSerializer
from apps.compliance.forecast import NearMethod
from apps.forecasts.api.requests import ForecastChangeSerializer, ForecastSettingsSerializer
from apps.forecasts.display.prescriptions import prescriptions
from apps.forecasts.display.rows import sources_of
from apps.forecasts.display.verdict_text import VerdictText, verdict_of
from apps.forecasts.display.wording import where
from apps.forecasts.models import Batch, Forecast
from apps.forecasts.snapshots.inputs import FactBasis
from apps.jobs.api import JobSerializer

Serializer = serializers.Serializer[Any]


def _texts(**options: Any) -> ListField:
    return ListField(child=CharField(), **options)


class ForecastCheckSerializer(Serializer):
    kind = CharField()
    averaging = CharField()
    threshold_vm = FloatField()
    e_vm = FloatField()
    index = FloatField()


class ForecastShareSerializer(Serializer):
    key = CharField(source="source", allow_null=True, help_text="La sorgente; null è il fondo misurato.")
    e_vm = FloatField()
    index = FloatField()
    fraction = FloatField()


class ForecastSpotSerializer(Serializer):
    description = serializers.SerializerMethodField()
    key = CharField(allow_null=True)
    setting = CharField()
    floor = IntegerField(allow_null=True)
    x = FloatField()
    y = FloatField()
    z = FloatField()
    height_m = FloatField()
    check = ForecastCheckSerializer()
    shares = ForecastShareSerializer(many=True)
    near_field = BooleanField()
    cautious_index = FloatField()

    def get_description(self, spot: Any) -> str:
        return where(spot)


class ForecastProposalSerializer(Serializer):
    spot = ForecastSpotSerializer()
    reasons = _texts()


class ForecastLevelSerializer(Serializer):
    setting = CharField()
    floor = IntegerField(allow_null=True)
    x = FloatField()
    y = FloatField()
    z = FloatField()
    e_vm = FloatField()
    index = FloatField()
    cautious_index = FloatField()
    near_field = BooleanField()
    near_e_vm = FloatField(allow_null=True, help_text="Il massimo secondo il modello di campo vicino.")
    near_index = FloatField(allow_null=True)


class ForecastNearPointSerializer(Serializer):
    spot = ForecastSpotSerializer()
    far = ForecastCheckSerializer(help_text="La stessa verifica, nello stesso punto, con la formula di campo lontano.")
    is_worse = BooleanField(help_text="L'esito è peggiore che con la formula: la misura è obbligatoria.")


class ForecastCarrierFitSerializer(Serializer):
    key = CharField(source="source", help_text="La sorgente.")
    antenna = CharField()
    frequency_mhz = FloatField()
    method = CharField(help_text="; ".join(f"{value}: {label}" for value, label in NearMethod.choices()))
    declared_m = FloatField(allow_null=True)
    length_m = FloatField()
    error = FloatField(allow_null=True, help_text="Lo scarto relativo dal diagramma verticale.")


class ForecastNearSerializer(Serializer):
    points = ForecastNearPointSerializer(many=True)
    place_count = IntegerField()
    fits = ForecastCarrierFitSerializer(many=True)


class ForecastPlaceSerializer(Serializer):
    key = CharField()
    name = CharField()
    sensitive = BooleanField()
    ground_m = FloatField()
    levels = ForecastLevelSerializer(many=True)


class ForecastFactSerializer(Serializer):
    """Ciò che l'agenzia sapeva di un luogo. Le ipotesi sono invece in `settings.rules`."""

    key = CharField()
    name = CharField()
    basis = CharField(help_text="; ".join(f"{value}: {label}" for value, label in FactBasis.choices()))
    place = CharField(source="facts.place", allow_null=True)
    roof = CharField(source="facts.roof", allow_null=True)
    windowless = BooleanField(source="facts.wall.windowless", allow_null=True)
    documented_db = FloatField(source="facts.wall.documented_db", allow_null=True)


class OperatorShareSerializer(Serializer):
    """Il limite assentibile di un operatore mobile. Le quote sono parti dell'indice, da 0 a 1."""

    gestore = CharField(source="allotment.gestore_name")
    is_applicant = BooleanField(source="allotment.is_applicant")
    binds = BooleanField(source="allotment.binds")
    share = FloatField(source="allotment.share", allow_null=True, help_text="null se non è registrata.")
    raised_to = FloatField(source="allotment.raised_to", allow_null=True, help_text="Con l'incremento temporaneo.")
    raised_until = serializers.DateField(source="allotment.raised_until", allow_null=True)
    index = FloatField(source="use.peak.index", allow_null=True, help_text="Il più alto dei suoi soli impianti.")
    e_vm = FloatField(source="use.peak.e_vm", allow_null=True)
    used = FloatField(allow_null=True, help_text="L'indice diviso per la quota in vigore.")
    is_over = BooleanField(source="use.is_over")
    is_partial = BooleanField(help_text="Mancano gli edifici o alcuni suoi dati radio: l'uso può essere più alto.")
    max_power_factor = FloatField(source="max_factor", allow_null=True, help_text="Arrotondato per difetto.")
    max_power_w = FloatField(allow_null=True, help_text="Solo per il richiedente. Arrotondata per difetto.")


class ForecastVerdictSerializer(Serializer):
    outcome = CharField()
    headline = CharField()
    sentences = _texts()
    reservations = _texts()
    headroom = FloatField(source="free_share", allow_null=True, help_text="La parte dell'indice ancora libera.")
    headroom_unknown = _texts(source="unknowns", help_text="Perché il margine e la potenza massima sono null.")
    max_power_factor = FloatField(source="allowed.factor", allow_null=True, help_text="Arrotondato per difetto.")
    max_power_w = FloatField(source="allowed.power_w", allow_null=True, help_text="Arrotondata per difetto.")
    operator_shares = OperatorShareSerializer(source="allotments", many=True)
    worst = ForecastSpotSerializer()
    peaks = ForecastSpotSerializer(source="results.assessment.peaks", many=True)
    near_field = ForecastSpotSerializer(source="results.assessment.near_field", many=True)
    near_model = ForecastNearSerializer(source="results.assessment.near", allow_null=True)
    cautious_changes = ForecastSpotSerializer(source="results.assessment.cautious_changes", many=True)
    background_vm = FloatField(source="results.assessment.background_vm", allow_null=True)
    notes = _texts()
    warnings = _texts()

    def get_attribute(self, instance: Any) -> VerdictText:
        return verdict_of(instance)


class ForecastSourceSerializer(Serializer):
    key = CharField(source="emitter.key")
    name = CharField(source="emitter.label")
    impianto = IntegerField(source="emitter.impianto_id")
    configuration = IntegerField(source="emitter.configuration_id")
    status = CharField(source="emitter.status")
    distance_m = FloatField(source="emitter.distance_m")
    power_factor = FloatField(source="emitter.power_factor")
    power_w = FloatField(allow_null=True)
    later = BooleanField(source="emitter.later", help_text="Presentato dopo il richiedente: non pesa sull'esito.")
    nplexed = BooleanField(source="emitter.nplexed")
    summed = BooleanField()
    missing = _texts()


class ForecastSerializer(serializers.ModelSerializer[Forecast]):
    class Meta:
        model = Forecast
        fields = [
            *("id", "kind", "subject", "site", "configuration", "base", "batch", "created_at", "regime_id"),
            *("engine_version", "outcome", "qualified", "index", "e_vm", "threshold_vm", "place", "own_share"),
            *("sensitive_index", "gap_count", "fails_only_together", "over_share"),
        ]


class ForecastDetailSerializer(ForecastSerializer):
    settings = ForecastSettingsSerializer(source="inputs.settings")
    facts = ForecastFactSerializer(source="inputs.facts", many=True)
    changes = ForecastChangeSerializer(source="inputs.changes", many=True)
    radio = RadioSpecSerializer(source="spec", allow_null=True)
    verdict = ForecastVerdictSerializer()
    proposals = ForecastProposalSerializer(source="results.assessment.proposals", many=True)
    index_with_pending = FloatField(source="results.with_pending.index", allow_null=True)
    index_without_pending = FloatField(source="results.without_pending.index", allow_null=True)
    sources = serializers.SerializerMethodField()
    prescribed_variant = IntegerField(source="prescribed.variant_id", allow_null=True)
    prescriptions = serializers.SerializerMethodField()

    class Meta(ForecastSerializer.Meta):
        fields = [
            *ForecastSerializer.Meta.fields,
            *("settings", "changes", "radio", "verdict", "proposals", "index_with_pending", "index_without_pending"),
            *("facts", "sources", "prescribed_variant", "prescriptions"),
        ]

    @extend_schema_field(ForecastSourceSerializer(many=True))
    def get_sources(self, forecast: Forecast) -> Any:
        return ForecastSourceSerializer(sources_of(forecast), many=True).data

    def get_prescriptions(self, forecast: Forecast) -> list[str]:
        return prescriptions(forecast)


class ForecastRankSerializer(ForecastSerializer):
    last_measured = serializers.DateField(allow_null=True)

    class Meta(ForecastSerializer.Meta):
        fields = [*ForecastSerializer.Meta.fields, "last_measured"]


class ForecastStalenessSerializer(Serializer):
    stale = BooleanField()
    changes = _texts()


class ForecastCampaignSerializer(Serializer):
    campaign = IntegerField(source="pk")


class ForecastPairSerializer(Serializer):
    name = CharField()
    forecast_vm = FloatField()
    measured_vm = FloatField()
    difference_db = FloatField(allow_null=True)


class ForecastPointComparisonSerializer(Serializer):
    total = ForecastPairSerializer()
    verdict = CharField()
    sources = ForecastPairSerializer(many=True)


class ForecastComparisonSerializer(Serializer):
    campaign = IntegerField(source="evaluation.campaign_id")
    evaluation = IntegerField(source="evaluation.pk")
    prevails = BooleanField()
    doubts = _texts()
    points = ForecastPointComparisonSerializer(many=True)
    unplaced = _texts()


class ForecastSectionSerializer(Serializer):
    title = CharField()
    svg = CharField()


class ForecastVolumeSerializer(Serializer):
    name = CharField()
    kind = CharField()
    azimuth_deg = FloatField()
    front_m = FloatField()
    back_m = FloatField()
    left_m = FloatField()
    right_m = FloatField()
    above_m = FloatField()
    below_m = FloatField()


class ForecastBatchListSerializer(serializers.ModelSerializer[Batch]):
    settings = ForecastSettingsSerializer()

    class Meta:
        model = Batch
        fields = ["id", "area", "day", "regime_id", "settings", "job"]


class ForecastBatchSerializer(ForecastBatchListSerializer):
    job = JobSerializer()


class PrecheckSerializer(Serializer):
    """Il progetto con i soli impianti del suo gestore."""

    disclaimer = CharField()
    verdict = ForecastVerdictSerializer()
    places = ForecastPlaceSerializer(source="most_exposed", many=True)
