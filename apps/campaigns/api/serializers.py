"""How campaigns and their parts look in the API."""

from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from apps.accounts.models import Comune, User
from apps.campaigns.api.matchings import TableChoicesField
from apps.campaigns.forms.tables import MAX_PASTE_CHARS
from apps.campaigns.models import BroadbandReading, Campaign, Evaluation, Instrument, NarrowbandReading, Point, Source
from apps.campaigns.rules.reading_items import READING_FIELDS, TRACE_FIELDS
from apps.campaigns.selectors.broken_orders import broken_orders
from apps.campaigns.selectors.catasto_matches import MAX_RADIUS_M, Standing
from apps.campaigns.selectors.staleness import is_stale
from apps.campaigns.services.imports import Existing
from apps.campaigns.services.rulings import MAX_REASON_CHARS
from apps.campaigns.snapshots.inputs import Prevailing, ScalingBasis
from apps.catasto.api.boundaries import ComuneWarningFields
from apps.catasto.forms.positions import POSITION_FIELDS, PositionSerializerFields
from apps.catasto.models import Impianto
from apps.common.api import InputSerializer, RecordSerializer, StrictSerializer, TwinWarningsField, VisibleRelatedField
from apps.compliance.law.regimes import Place
from apps.compliance.law.verdicts import Verdict
from apps.compliance.plan import Outcome
from apps.compliance.snapshot import to_json


@extend_schema_field(OpenApiTypes.ANY)
class SnapshotField(serializers.ReadOnlyField):
    """One of the engine's frozen values, unrounded."""

    def to_representation(self, value: Any) -> Any:
        return to_json(value)


@extend_schema_field(serializers.ListField(child=serializers.IntegerField()))
class IdsField(serializers.ReadOnlyField):
    def to_representation(self, value: Any) -> list[int]:
        return [row.pk for row in value]


class CampaignSerializer(RecordSerializer):
    technicians = VisibleRelatedField(many=True, required=False, queryset=User.objects.all())
    instruments = VisibleRelatedField(many=True, required=False, queryset=Instrument.objects.all())
    verdict = serializers.ChoiceField(Verdict.choices(), source="evaluation.verdict", read_only=True, allow_null=True)
    stale = serializers.BooleanField(read_only=True, help_text="I dati sono cambiati dopo l'ultima valutazione.")

    class Meta:
        model = Campaign
        fields = ["id", "version", "site", "day", "title", "purpose", "requested_by", "request", "technicians"]
        fields += ["instruments", "regime_id", "notes", "published", "created_at", "evaluation", "verdict", "stale"]


class CampaignPublicationSerializer(StrictSerializer):
    published = serializers.BooleanField()


class CampaignSourceSerializer(RecordSerializer):
    key = serializers.CharField(read_only=True, help_text="La sua chiave nelle valutazioni.")
    display_name = serializers.CharField(source="__str__", read_only=True)

    class Meta:
        model = Source
        fields = ["id", "version", "campaign", "key", "display_name", "impianto", "name", "gestore", "operation"]
        fields += ["power_w", "full_power_w", "authorised_power_w", "frequencies_mhz"]
        fields += ["operation_stated", "control_channel_kept_because"]
        validators: list[Any] = []

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        return attrs | {"operation_stated": bool(attrs["operation"])} if "operation" in attrs else attrs

    def to_representation(self, instance: Source) -> dict[str, Any]:
        now = {"operation": instance.operation_now().value, "operation_stated": not instance.is_presumed}
        return super().to_representation(instance) | now


class RulingSerializer(StrictSerializer):
    prevails = serializers.ChoiceField(Prevailing.choices())
    reason = serializers.CharField(max_length=MAX_REASON_CHARS, help_text="Lo leggeranno anche i gestori.")
    evidence = serializers.CharField(required=False, help_text="Il `conflict.evidence` letto nell'esito del punto.")


class CampaignPointSerializer(PositionSerializerFields, ComuneWarningFields, RecordSerializer):
    position_required = False

    class Meta:
        model = Point
        fields = ["id", "version", "campaign", "name", "place", "description", "receptor", "comune", *POSITION_FIELDS]
        fields += ["latitude", "longitude", "floor_height_m", "near_field", "broadband_uncertainty_db"]
        fields += ["narrowband_uncertainty_db", "notes", "repeats", "gone_reason", "comune_warning"]

    def comune_of(self, row: Point) -> Comune:
        return row.comune or row.campaign.site.comune


class BroadbandReadingSerializer(RecordSerializer):
    class Meta:
        model = BroadbandReading
        fields = ["id", "version", "point", "quantity", "height_m", "value", "instrument"]
        validators: list[Any] = []


class NarrowbandReadingSerializer(RecordSerializer):
    warnings = TwinWarningsField()

    class Meta:
        model = NarrowbandReading
        fields = ["id", "version", "point", *READING_FIELDS, *TRACE_FIELDS, "warnings"]

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        """Whoever sends `scaling` has chosen it. Without it, the reading takes its carrier's."""
        return attrs | {"scaling_basis": ScalingBasis.CHOSEN.value} if "scaling" in attrs else attrs


class NarrowbandImportSerializer(StrictSerializer):
    file = serializers.FileField(required=False, help_text="CSV, TSV, XLSX, XLS o ODS, in multipart/form-data.")
    text = serializers.CharField(required=False, trim_whitespace=False, max_length=MAX_PASTE_CHARS)
    point = VisibleRelatedField(queryset=Point.objects.all(), required=False, help_text="Se manca la colonna «punto».")
    place = serializers.ChoiceField(Place.choices(), required=False, help_text="Crea i punti nuovi, di questo tipo.")
    existing = serializers.ChoiceField(Existing.choices(), default=Existing.REFUSE.value)
    sheet = serializers.CharField(required=False, max_length=100)
    choices = TableChoicesField(required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("file" in attrs) == ("text" in attrs):
            raise serializers.ValidationError("Serve «file» oppure «text»: uno solo dei due.")
        return attrs


class NarrowbandImportedSerializer(serializers.Serializer[Any]):
    points = IdsField()
    added = serializers.IntegerField()
    replaced = serializers.IntegerField()
    notes = serializers.ListField(child=serializers.CharField())


class CarrierSearchSerializer(InputSerializer):
    radius_m = serializers.IntegerField(required=False, min_value=1, max_value=MAX_RADIUS_M)


class CarrierCandidateSerializer(serializers.Serializer[Any]):
    impianto = serializers.IntegerField(source="impianto.pk")
    name = serializers.CharField(source="impianto.name")
    distance_m = serializers.FloatField()
    frequency_mhz = serializers.FloatField(allow_null=True)
    alpha24 = serializers.FloatField(allow_null=True)


class CarrierMatchSerializer(serializers.Serializer[Any]):
    frequency_mhz = serializers.FloatField()
    readings = IdsField()
    standing = serializers.ChoiceField(Standing.choices())
    candidates = CarrierCandidateSerializer(many=True)


class CarrierAttributionSerializer(StrictSerializer):
    readings = VisibleRelatedField(many=True, allow_empty=False, queryset=NarrowbandReading.objects.all())
    impianto = VisibleRelatedField(queryset=Impianto.objects.all())


class PointFindingSerializer(serializers.Serializer[Any]):
    key = serializers.CharField(help_text="L'id del punto.")
    name = serializers.CharField()
    verdict = serializers.ChoiceField(Verdict.choices())
    index = serializers.FloatField(allow_null=True)
    check = serializers.CharField()
    e_vm = serializers.FloatField(allow_null=True)
    straddles = serializers.BooleanField(help_text="La soglia cade entro l'incertezza.")
    gaps = serializers.ListField(child=serializers.CharField(), help_text="Ciò che manca per un giudizio completo.")
    notes = serializers.ListField(child=serializers.CharField())
    interval = SnapshotField()
    broadband = SnapshotField()
    carriers = SnapshotField(help_text="Ogni portante alla massima potenza, con la sua estrapolazione.")
    cross_check = SnapshotField()
    conflict = SnapshotField(help_text="La media sulle 24 ore contro la banda stretta, con la decisione; o null.")


class EvaluatedFieldSerializer(serializers.Serializer[Any]):
    point = serializers.CharField()
    e_vm = serializers.FloatField()
    e_after_vm = serializers.FloatField()
    allowed_e_vm = serializers.FloatField()


class EvaluatedCutSerializer(serializers.Serializer[Any]):
    """`power_factor` non è arrotondato; le altre cifre sono quelle che i documenti stampano."""

    key = serializers.CharField(source="source")
    name = serializers.CharField()
    power_factor = serializers.FloatField(source="factor", allow_null=True)
    printed_factor = serializers.FloatField(allow_null=True)
    reduction_db = serializers.FloatField(allow_null=True)
    allowed_power_w = serializers.FloatField(allow_null=True)
    points = EvaluatedFieldSerializer(source="fields", many=True)


class EvaluationSummarySerializer(serializers.ModelSerializer[Evaluation]):
    stale = serializers.BooleanField(read_only=True)

    class Meta:
        model = Evaluation
        fields = ["id", "campaign", "created_at", "created_by", "regime_id", "engine_version", "verdict", "index"]
        fields += ["max_e_vm", "needs_reduction", "stale"]


class EvaluationSerializer(EvaluationSummarySerializer):
    stale = serializers.SerializerMethodField()  # type: ignore[assignment]
    notes = serializers.ListField(child=serializers.CharField(), source="findings.notes", read_only=True)
    points = PointFindingSerializer(source="findings.points", many=True, read_only=True)
    outcome = serializers.ChoiceField(Outcome.choices(), source="plan.outcome", read_only=True, allow_null=True)
    cuts = EvaluatedCutSerializer(source="plan.cuts", many=True, read_only=True, default=list)
    plan = SnapshotField(help_text="Il calcolo completo secondo l'Allegato C; null senza banda stretta.")
    inputs = SnapshotField(help_text="Tutti i dati valutati, come erano.")
    broken_orders = serializers.SerializerMethodField(help_text="Le sorgenti oltre un'ordinanza oggi in vigore.")

    class Meta(EvaluationSummarySerializer.Meta):
        fields = [*EvaluationSummarySerializer.Meta.fields, "notes", "points", "outcome", "cuts", "plan", "inputs"]
        fields += ["broken_orders"]

    def get_broken_orders(self, evaluation: Evaluation) -> list[str]:
        return broken_orders(evaluation)

    def get_stale(self, evaluation: Evaluation) -> bool:
        return is_stale(evaluation)
