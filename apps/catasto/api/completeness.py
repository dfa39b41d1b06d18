"""The shapes of the catasto's completeness, and of joining patterns, in the API."""

from rest_framework import serializers

from apps.catasto.models import AntennaPattern
from apps.catasto.rules.pattern_matches import Miss
from apps.common.api import StrictSerializer, VisibleRelatedField


class NamedRowSerializer(StrictSerializer):
    id = serializers.IntegerField()
    name = serializers.CharField()


class RadioGapSerializer(StrictSerializer):
    gap = serializers.CharField()
    text = serializers.CharField()
    impianti = serializers.IntegerField()


class UnmatchedPatternSerializer(StrictSerializer):
    key = serializers.CharField()
    text = serializers.CharField(help_text="Il file, o il modello con frequenza e tilt.")
    cause = serializers.CharField(help_text=", ".join(Miss))
    cause_text = serializers.CharField()
    candidates = NamedRowSerializer(many=True)
    impianti = serializers.IntegerField()
    completes = serializers.IntegerField(help_text="Gli impianti a cui non manca altro.")


class GestoreGapsSerializer(NamedRowSerializer):
    impianti = serializers.IntegerField()


class IncompleteImpiantoSerializer(NamedRowSerializer):
    gestore = serializers.CharField()
    power_w = serializers.FloatField(allow_null=True)
    power_class = serializers.CharField(allow_blank=True)


class CompletenessSerializer(StrictSerializer):
    impianti = serializers.IntegerField(help_text="Quelli attivi, autorizzati o proposti.")
    complete = serializers.IntegerField()
    gaps = RadioGapSerializer(many=True)
    joinable_carriers = serializers.IntegerField(help_text="Quante portanti `join-patterns` abbinerebbe.")
    unmatched = UnmatchedPatternSerializer(many=True)
    gestori = GestoreGapsSerializer(many=True)
    strongest = IncompleteImpiantoSerializer(many=True)


class PatternJoinSerializer(StrictSerializer):
    group = serializers.CharField(required=False, max_length=16, help_text="Una `key` di `unmatched`.")
    pattern = VisibleRelatedField(queryset=AntennaPattern.objects.all(), required=False)


class JoinedSerializer(StrictSerializer):
    carriers = serializers.IntegerField()
    impianti = serializers.IntegerField()
