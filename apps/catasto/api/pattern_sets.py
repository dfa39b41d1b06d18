"""Sets of beams and antenna models in the API."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import parsers, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.models import Gestore
from apps.accounts.viewsets import ViewSet
from apps.catasto.api.radio import PatternSerializer
from apps.catasto.api.radio_serializers import RadioSpecSerializer
from apps.catasto.forms.pattern_uploads import set_files
from apps.catasto.models import AntennaPattern
from apps.catasto.rules.antenna_models import filled
from apps.catasto.selectors.antenna_models import model_in, models_in
from apps.catasto.services import pattern_sets
from apps.catasto.services.patterns import LIBRARIANS, usable_patterns
from apps.catasto.snapshots.radio_spec import RadioSpec
from apps.catasto.views.patterns import READERS
from apps.common.api import StrictSerializer, VisibleRelatedField
from apps.compliance.patterns import PatternKind, Steering


class _SetSerializer(StrictSerializer):
    name = serializers.CharField(max_length=pattern_sets.MAX_NAME_CHARS)
    files = serializers.ListField(child=serializers.FileField(), default=list, help_text="I file, o il loro ZIP.")
    pattern = VisibleRelatedField(
        queryset=AntennaPattern.objects.all(), default=None, help_text="Al posto dei file, uno già in libreria."
    )
    gestore = VisibleRelatedField(queryset=Gestore.objects.all(), default=None, allow_null=True)
    shared = serializers.BooleanField(default=False)


def _range_field() -> serializers.ListField:
    return serializers.ListField(
        child=serializers.FloatField(),
        min_length=2,
        max_length=2,
        default=[0.0, 0.0],
        help_text="Da, a: per `steered`.",
    )


class BeamSetSerializer(_SetSerializer):
    beam_kind = serializers.ChoiceField([kind.value for kind in pattern_sets.BEAM_KINDS], default="beams")
    azimuth_deg = _range_field()
    tilt_deg = _range_field()


class NewAntennaModelSerializer(_SetSerializer):
    size_m = serializers.FloatField()


class ModelBandSerializer(serializers.Serializer[Any]):
    pattern_id = serializers.IntegerField()
    frequency_mhz = serializers.FloatField()
    min_tilt_deg = serializers.FloatField()
    max_tilt_deg = serializers.FloatField()


class AntennaModelSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    name = serializers.CharField()
    size_m = serializers.FloatField()
    bands = ModelBandSerializer(many=True)


class ModelFillSerializer(StrictSerializer):
    radio = RadioSpecSerializer(help_text="Le antenne da compilare.")
    model = serializers.IntegerField()
    min_tilt_deg = serializers.FloatField(default=None, min_value=-45, max_value=45)
    max_tilt_deg = serializers.FloatField(default=None, min_value=-45, max_value=45)


def _origin(values: dict[str, Any]) -> dict[str, Any]:
    return {"files": set_files(values["files"]), "source": values["pattern"]} | {
        name: values[name] for name in ("gestore", "shared")
    }


class PatternSetViewSet(ViewSet):
    """Diagrammi fatti di più file. Una portante li cita con `pattern_id`, come gli altri."""

    filter_backends = ()
    pagination_class = None
    read_roles = READERS
    write_roles = LIBRARIANS

    @extend_schema(request=BeamSetSerializer, responses={201: PatternSerializer})
    @action(detail=False, methods=["post"], parser_classes=[parsers.MultiPartParser, parsers.JSONParser])
    def beams(self, request: Request) -> Response:
        """Un insieme di fasci, un fascio a puntamento variabile, un inviluppo del costruttore o un'antenna passiva."""
        values = self.validated(BeamSetSerializer)
        kind, steering = PatternKind(values["beam_kind"]), Steering(values["azimuth_deg"], values["tilt_deg"])
        row = pattern_sets.add_beams(self.user, values["name"], kind, steering=steering, **_origin(values))
        return Response(PatternSerializer(row).data, status.HTTP_201_CREATED)

    @extend_schema(responses=AntennaModelSerializer(many=True))
    @action(detail=False)
    def models(self, request: Request) -> Response:
        """I modelli d'antenna della libreria."""
        return Response(AntennaModelSerializer(models_in(usable_patterns(self.user)), many=True).data)

    @extend_schema(request=NewAntennaModelSerializer, responses={201: AntennaModelSerializer})
    @action(detail=False, methods=["post"], url_path="add-model")
    def add_model(self, request: Request) -> Response:
        """Un modello, dai file del costruttore per ogni banda e ogni tilt."""
        values = self.validated(NewAntennaModelSerializer)
        model = pattern_sets.add_model(self.user, values["name"], values["size_m"], **_origin(values))
        return Response(AntennaModelSerializer(model).data, status.HTTP_201_CREATED)

    @extend_schema(request=ModelFillSerializer, responses=RadioSpecSerializer)
    @action(detail=False, methods=["post"])
    def fill(self, request: Request) -> Response:
        """Queste antenne con dimensione, diagrammi e tilt di un modello. Non salva nulla."""
        values = self.validated(ModelFillSerializer)
        model, tilts = model_in(usable_patterns(self.user), values["model"]), ("min_tilt_deg", "max_tilt_deg")
        antennas = (filled(each, model, *(values[name] for name in tilts)) for each in values["radio"].antennas)
        return Response(RadioSpecSerializer(RadioSpec(tuple(antennas))).data)
