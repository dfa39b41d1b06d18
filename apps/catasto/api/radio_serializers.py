"""A spec in the API."""

from typing import Any

from django.utils.translation import gettext as _
from rest_framework import serializers

from apps.catasto.models import AntennaPattern, Technology
from apps.catasto.models.radio_items import ANTENNA_ITEMS, CARRIER_ITEMS, Item, require_size
from apps.catasto.snapshots.radio_spec import MAX_ANTENNAS, MAX_CARRIERS, AntennaSpec, CarrierSpec, RadioSpec
from apps.common.api import StrictSerializer
from apps.compliance.errors import InputError

_MAX_ID = 2**63 - 1


class _Number(serializers.FloatField):
    def to_internal_value(self, data: Any) -> float:
        if isinstance(data, bool | str):  # "17.500" could be read two ways
            self.fail("invalid")
        return super().to_internal_value(data)


def _field(item: Item) -> serializers.Field[Any, Any, Any, Any]:
    options: dict[str, Any] = {"required": False, "allow_null": True, "help_text": item.heading}
    if item.name == "pattern_id":
        return serializers.IntegerField(min_value=1, max_value=_MAX_ID, **options)
    if item.name == "technology":
        return serializers.ChoiceField(Technology.choices, allow_blank=True, **options)
    return _Number(**options) if item.is_number else serializers.CharField(allow_blank=True, **options)


class _RowSerializer(StrictSerializer):
    items: tuple[Item, ...] = ()

    def get_fields(self) -> dict[str, Any]:
        return {**{item.name: _field(item) for item in self.items}, **super().get_fields()}

    def to_internal_value(self, data: Any) -> Any:
        values, errors = super().to_internal_value(data), {}
        for item in self.items:
            try:
                values[item.name] = item.cleaned(values.get(item.name))
            except InputError as error:
                errors[item.name] = [str(error)]
        if errors:
            raise serializers.ValidationError(errors)
        return values


class RadioCarrierSerializer(_RowSerializer):
    items = CARRIER_ITEMS


class RadioAntennaSerializer(_RowSerializer):
    items = ANTENNA_ITEMS
    carriers = serializers.ListField(child=RadioCarrierSerializer(), required=False, max_length=MAX_CARRIERS)


class RadioSpecSerializer(StrictSerializer):
    """Antenne e portanti. Ogni valore può mancare; l'elenco inviato sostituisce per intero quello salvato."""

    # It validates to a `RadioSpec`, and shows one or its JSON. Patterns must be among `context["patterns"]`, a
    # queryset, or else among those that the request's user sees.
    antennas = serializers.ListField(child=RadioAntennaSerializer(), max_length=MAX_ANTENNAS)

    def to_representation(self, instance: Any) -> dict[str, Any]:
        return (instance if isinstance(instance, RadioSpec) else RadioSpec.from_json(instance or {})).to_json()

    def run_validation(self, data: Any = serializers.empty) -> Any:
        values = super().run_validation(data)
        if values is None or isinstance(values, RadioSpec):
            return values
        if "antennas" not in values:  # a partial update would otherwise empty the spec
            raise serializers.ValidationError({"antennas": [self.error_messages["required"]]})
        spec = RadioSpec(
            tuple(
                AntennaSpec(**{**row, "carriers": tuple(CarrierSpec(**each) for each in row.get("carriers", ()))})
                for row in values["antennas"]
            )
        )
        try:
            require_size(len(spec.antennas), spec.carrier_count)
        except InputError as error:
            raise serializers.ValidationError({"antennas": [str(error)]}) from None
        self._require_usable(spec)
        return spec

    def _require_usable(self, spec: RadioSpec) -> None:
        usable = self.context.get("patterns")
        if usable is None:
            usable = AntennaPattern.objects.visible_to(self.context["request"].user)
        unknown = spec.pattern_ids - set(usable.filter(pk__in=spec.pattern_ids).values_list("pk", flat=True))
        errors: dict[str, Any] = {
            f"antennas.{index}.carriers.{position}.pattern_id": [_("Il diagramma non è nella libreria.")]
            for index, antenna in enumerate(spec.antennas)
            for position, carrier in enumerate(antenna.carriers)
            if carrier.pattern_id in unknown
        }
        if errors:
            raise serializers.ValidationError(errors)


class RadioFindingSerializer(serializers.Serializer[Any]):
    message = serializers.CharField()
    antenna = serializers.IntegerField(allow_null=True, help_text="Posizione dell'antenna, da 0.")
    carrier = serializers.IntegerField(allow_null=True, help_text="Posizione della portante, da 0.")
    items = serializers.ListField(child=serializers.CharField(), help_text="I campi interessati.")


class RadioFindingsSerializer(serializers.Serializer[Any]):
    complete = serializers.BooleanField()
    missing = RadioFindingSerializer(many=True)
    warnings = RadioFindingSerializer(many=True)
