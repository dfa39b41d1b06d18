"""A plan in the API. Serialise only what `plan_seen_by` has let through."""

from typing import Any

from rest_framework import serializers

from apps.compliance.plan import Plan
from apps.risanamenti.rules.agreements import total_db
from apps.risanamenti.snapshots.allowances import OUTCOMES


def _figure(help_text: str) -> serializers.FloatField:
    return serializers.FloatField(allow_null=True, help_text=help_text)


class ReductionSourceSerializer(serializers.Serializer[Any]):
    key = serializers.CharField()
    name = serializers.CharField()
    power_factor = _figure("Non arrotondato. Nullo senza un piano, o se cambia la configurazione.")
    printed_factor = _figure("Come negli atti: per difetto.")
    reduction_db = _figure("Come negli atti: per eccesso.")
    power_w = _figure("La potenza a cui si applica il fattore. Un gestore vede solo la propria.")
    allowed_power_w = _figure("Come negli atti: per difetto.")
    above_authorised_power = serializers.BooleanField()
    binding_point = serializers.CharField(allow_null=True)
    binding_check = serializers.CharField(allow_null=True)


class ReductionFieldSerializer(serializers.Serializer[Any]):
    key = serializers.CharField()
    name = serializers.CharField()
    e_vm = serializers.FloatField()
    e_after_vm = _figure("Alla massima potenza consentita.")
    allowed_e_vm = _figure("Come negli atti: per difetto, e mai oltre un'ordinanza precedente.")


class ReductionPointSerializer(serializers.Serializer[Any]):
    key = serializers.CharField()
    name = serializers.CharField()
    place = serializers.CharField()
    index = serializers.FloatField()
    index_after = _figure("Il più alto tra le verifiche del punto.")
    unattributed_e_vm = serializers.FloatField()
    sources = ReductionFieldSerializer(many=True)


class OrderedFieldSerializer(serializers.Serializer[Any]):
    point = serializers.CharField()
    point_name = serializers.CharField()
    order = serializers.CharField()
    allowed_e_vm = serializers.FloatField(help_text="Come nell'ordinanza.")
    measured_e_vm = _figure("Alla massima potenza.")
    uncertainty_db = _figure("Se non è nota, conta ogni eccedenza.")
    outcome = serializers.CharField(help_text=f"Uno tra: {', '.join(OUTCOMES)}.")


class AllowanceSerializer(serializers.Serializer[Any]):
    key = serializers.CharField(source="source")
    name = serializers.CharField()
    allowed_power_w = serializers.FloatField(
        source="power_w", allow_null=True, help_text="Un gestore vede solo la propria."
    )
    over = serializers.BooleanField(source="is_breach", help_text="Se supera l'ordinanza di più dell'incertezza.")
    points = OrderedFieldSerializer(source="fields", many=True)


class ReductionPlanSerializer(serializers.Serializer[Any]):
    method = serializers.CharField()
    outcome = serializers.CharField()
    regime = serializers.CharField()
    trigger = serializers.FloatField()
    other_trigger_differs = serializers.BooleanField()
    total_db = _figure("La somma dei decibel stampati.")
    sources = ReductionSourceSerializer(many=True)
    points = ReductionPointSerializer(many=True)
    obstacles = serializers.ListField(child=serializers.CharField())
    notes = serializers.ListField(child=serializers.CharField())

    def to_representation(self, instance: Plan) -> Any:
        return super().to_representation(_summary(instance))


def _summary(plan: Plan) -> dict[str, Any]:
    after_vm = {(cut.source, each.point): each.e_after_vm for cut in plan.cuts for each in cut.fields}
    allowed_vm = {(cut.source, each.point): each.allowed_e_vm for cut in plan.cuts for each in cut.fields}
    names = {cut.source: cut.name for cut in plan.cuts}
    return {
        "method": plan.method.value,
        "outcome": plan.outcome.value,
        "regime": plan.before.regime.id,
        "trigger": plan.before.options.trigger,
        "other_trigger_differs": bool(plan.other_trigger and plan.other_trigger.differs),
        "total_db": total_db(plan),
        "sources": [
            {
                "key": cut.source,
                "name": cut.name,
                "power_factor": cut.factor,
                "printed_factor": cut.printed_factor,
                "reduction_db": cut.reduction_db,
                "power_w": source.power_w,
                "allowed_power_w": cut.allowed_power_w,
                "above_authorised_power": source.above_authorised_power,
                "binding_point": cut.bound_by and cut.bound_by.point,
                "binding_check": cut.bound_by and cut.bound_by.title,
            }
            for source, cut in zip(plan.before.sources, plan.cuts, strict=True)
        ],
        "points": [
            {
                "key": point.key,
                "name": point.name,
                "place": point.place.value,
                "index": point.index,
                "index_after": plan.after.points[position].index if plan.after else None,
                "unattributed_e_vm": point.unattributed_e_vm,
                "sources": [
                    {
                        "key": each.source,
                        "name": names[each.source],
                        "e_vm": each.e_vm,
                        "e_after_vm": after_vm.get((each.source, point.key)),
                        "allowed_e_vm": allowed_vm.get((each.source, point.key)),
                    }
                    for each in point.fields
                ],
            }
            for position, point in enumerate(plan.before.points)
        ],
        "obstacles": [obstacle.message for obstacle in plan.obstacles],
        "notes": plan.notes,
    }
