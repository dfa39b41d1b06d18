"""The library of patterns and a configuration's radio data in the API."""

from typing import Any

from django.http import HttpResponseBase
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, parsers, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.models import Gestore
from apps.accounts.roles import ARPA, EVERYONE, TERRITORIAL
from apps.accounts.viewsets import RecordViewSet, ViewSet
from apps.catasto.api import designs
from apps.catasto.api.radio_serializers import RadioFindingsSerializer, RadioSpecSerializer
from apps.catasto.display.pattern_plots import by_degree
from apps.catasto.filters import PatternFilter
from apps.catasto.forms.radio_sheets import MAX_SHEET_BYTES, read_sheet, sheet_response
from apps.catasto.models import AntennaPattern, Configuration, Service
from apps.catasto.selectors.pattern_doubts import doubt_groups
from apps.catasto.selectors.radio import resolve, spec_of
from apps.catasto.selectors.radio_checks import check
from apps.catasto.services import patterns as library
from apps.catasto.services.designs import add_dish, add_system
from apps.catasto.services.pattern_review import settle_together
from apps.catasto.services.radio_corrections import MAX_REASON_CHARS, correct_radio_data, why_locked
from apps.catasto.snapshots.radio_spec import RadioSpec
from apps.catasto.views.patterns import READERS, msi_response
from apps.common.api import RecordSerializer, Router, StrictSerializer, VisibleRelatedField
from apps.common.downloads import TABLE_FORMATS, stored_file_response
from apps.common.fields import read_upload
from apps.common.schema import FILE
from apps.compliance.pattern_designs import Dish, Element
from apps.compliance.patterns import Pattern
from apps.formats.patterns import MAX_PATTERN_BYTES

SHEET_TYPE = OpenApiParameter("type", enum=TABLE_FORMATS, default="xlsx")


class PatternSerializer(RecordSerializer):
    is_ready = serializers.BooleanField(read_only=True, help_text="Falso finché non è scelta la lettura.")

    class Meta:
        model = AntennaPattern
        fields = [
            *("id", "version", "name", "gestore", "shared", "is_ready", "reading", "gain_dbi", "frequency_mhz"),
            *("filename", "member", "size_bytes", "sha256", "model", "electrical_tilt_deg", "misread"),
        ]
        read_only_fields = ["gestore"]


class PatternUploadSerializer(StrictSerializer):
    file = serializers.FileField()
    members = serializers.ListField(child=serializers.CharField(), default=list, help_text="Se mancano, tutti.")
    gestore = VisibleRelatedField(queryset=Gestore.objects.all(), default=None, allow_null=True)
    shared = serializers.BooleanField(default=False)


class PatternRefusalSerializer(serializers.Serializer[Any]):
    path = serializers.CharField()
    reason = serializers.CharField(source="error")


class PatternUploadResultSerializer(serializers.Serializer[Any]):
    patterns = PatternSerializer(many=True)
    refused = PatternRefusalSerializer(many=True, help_text="I file di un archivio che non sono stati letti.")
    added = serializers.SerializerMethodField(help_text="Quanti di questi non erano già nella libreria.")

    def get_added(self, result: library.Uploaded) -> int:
        return len(result.added)


class PatternDegreeSerializer(serializers.Serializer[Any]):
    angle_deg = serializers.IntegerField()
    horizontal_db = serializers.FloatField()
    horizontal_field = serializers.FloatField(help_text="E/E0")
    vertical_db = serializers.FloatField()
    vertical_field = serializers.FloatField(help_text="E/E0")


class PatternShapeSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField(source="kind.value", help_text="`file`, o come è composto di più file.")
    gain_dbi = serializers.FloatField(allow_null=True)
    frequency_mhz = serializers.FloatField(allow_null=True)
    peak_azimuth_deg = serializers.FloatField(allow_null=True)
    peak_tilt_deg = serializers.FloatField(allow_null=True, help_text="Positivo verso il basso.")
    horizontal_beamwidth_deg = serializers.FloatField(allow_null=True)
    vertical_beamwidth_deg = serializers.FloatField(allow_null=True)
    warnings = serializers.ListField(child=serializers.CharField())
    dish = designs.DishSerializer(allow_null=True)
    system = designs.RadiatingSystemSerializer(allow_null=True)
    degrees = PatternDegreeSerializer(many=True, read_only=True, required=False)

    def to_representation(self, instance: Pattern) -> dict[str, Any]:
        return {**super().to_representation(instance), "degrees": [row._asdict() for row in by_degree(instance)]}


class PatternReadingSerializer(serializers.Serializer[Any]):
    id = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]
    explanation = serializers.CharField()
    recommended = serializers.BooleanField()
    pattern = PatternShapeSerializer()


class PatternInspectionSerializer(serializers.Serializer[Any]):
    doubts = serializers.ListField(child=serializers.CharField())
    readings = PatternReadingSerializer(many=True)


class PatternChoiceSerializer(StrictSerializer):
    reading = serializers.CharField(max_length=100)


class PatternChoicesSerializer(PatternChoiceSerializer):
    patterns = serializers.ListField(child=serializers.IntegerField(min_value=1, max_value=2**63 - 1))


class PatternDoubtSerializer(serializers.Serializer[Any]):
    title = serializers.CharField()
    patterns = serializers.ListField(child=serializers.IntegerField(), help_text="Hanno le stesse letture possibili.")


class PatternViewSet(mixins.DestroyModelMixin, RecordViewSet):
    queryset = AntennaPattern.objects.all()
    serializer_class = PatternSerializer
    filterset_class = PatternFilter
    read_roles = READERS
    write_roles = library.LIBRARIANS

    def get_queryset(self) -> Any:
        return super().get_queryset().without_data()

    @extend_schema(
        request={"multipart/form-data": PatternUploadSerializer},
        responses={200: PatternUploadResultSerializer, 201: PatternUploadResultSerializer},
    )
    def create(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        """Carica un file, con tutti i diagrammi che contiene. Se era già nella libreria risponde 200."""
        values = self.validated(PatternUploadSerializer)
        file = read_upload(values.pop("file"), MAX_PATTERN_BYTES)
        result = library.add_patterns(self.user, file.name, file.data, **values)
        code = status.HTTP_201_CREATED if result.added else status.HTTP_200_OK
        return Response(PatternUploadResultSerializer(result).data, code)

    @extend_schema(request=designs.DishOrderSerializer, responses={201: PatternSerializer})
    @action(detail=False, methods=["post"])
    def dishes(self, request: Request) -> Response:
        """Calcola il diagramma di una parabola, con l'inviluppo ITU-R F.699, e lo mette in libreria."""
        values = self.validated(designs.DishOrderSerializer)
        filing = {name: values.pop(name) for name in ("name", "gestore")}
        return Response(PatternSerializer(add_dish(self.user, Dish(**values), **filing)).data, status.HTTP_201_CREATED)

    @extend_schema(request=designs.SystemOrderSerializer, responses={201: PatternSerializer})
    @action(detail=False, methods=["post"])
    def systems(self, request: Request) -> Response:
        """Calcola il diagramma di un sistema FM o TV dai suoi pannelli o dipoli, e lo mette in libreria."""
        values = self.validated(designs.SystemOrderSerializer)
        values["elements"] = [Element(**each) for each in values["elements"]]
        return Response(PatternSerializer(add_system(self.user, **values)).data, status.HTTP_201_CREATED)

    def save(self, row: AntennaPattern, extra: dict[str, Any]) -> AntennaPattern:
        return library.save_pattern(self.user, row)

    def perform_destroy(self, instance: AntennaPattern) -> None:
        library.delete_pattern(self.user, instance)

    @extend_schema(responses=PatternShapeSerializer)
    @action(detail=True)
    def shape(self, request: Request, pk: str) -> Response:
        """Dati, avvertenze e valori per ogni grado di un diagramma utilizzabile."""
        return Response(PatternShapeSerializer(self.get_object().pattern()).data)

    @extend_schema(responses=PatternInspectionSerializer)
    @action(detail=True)
    def readings(self, request: Request, pk: str) -> Response:
        """I dubbi sul file e le sue letture possibili, a partire dalla consigliata, se ce n'è una."""
        return Response(PatternInspectionSerializer(library.choices_of(self.get_object())).data)

    @extend_schema(request=PatternChoiceSerializer, responses=PatternSerializer)
    @action(detail=True, methods=["post"], url_path="choose-reading")
    def choose_reading(self, request: Request, pk: str) -> Response:
        """Sceglie la lettura di un file dubbio. La scelta è definitiva."""
        row = library.choose_reading(self.user, self.get_object(), self.validated(PatternChoiceSerializer)["reading"])
        return Response(PatternSerializer(row).data)

    @extend_schema(responses=PatternDoubtSerializer(many=True))
    @action(detail=False, pagination_class=None, filter_backends=())
    def doubts(self, request: Request) -> Response:
        """I diagrammi la cui lettura è da scegliere o da rivedere, raggruppati per dubbio."""
        return Response(PatternDoubtSerializer(doubt_groups(self.user), many=True).data)

    @extend_schema(request=PatternChoicesSerializer, responses={204: None})
    @action(detail=False, methods=["post"], url_path="choose-readings")
    def choose_readings(self, request: Request) -> Response:
        """Sceglie una stessa lettura per più diagrammi, fino a 200: per tutti o per nessuno."""
        values = self.validated(PatternChoicesSerializer)
        settle_together(self.user, values["patterns"], values["reading"])
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(responses=FILE)
    @action(detail=True)
    def original(self, request: Request, pk: str) -> HttpResponseBase:
        return stored_file_response(self.get_object())

    @extend_schema(responses=FILE)
    @action(detail=True)
    def msi(self, request: Request, pk: str) -> HttpResponseBase:
        return msi_response(self.get_object())


class ConfigurationRadioSerializer(StrictSerializer):
    version = serializers.IntegerField(min_value=1, help_text="La versione letta della configurazione.")
    radio = RadioSpecSerializer()
    reason = serializers.CharField(
        write_only=True,
        default="",
        allow_blank=True,
        max_length=MAX_REASON_CHARS,
        help_text="Obbligatorio per cambiare valori già registrati di una configurazione autorizzata o attiva.",
    )
    resolved = RadioSpecSerializer(read_only=True)
    editable = serializers.BooleanField(read_only=True)
    findings = RadioFindingsSerializer(read_only=True)


def sheet_extension(request: Request) -> str:
    """The spreadsheet format asked for with `?type=`, XLSX by default."""
    extension = request.query_params.get("type", "xlsx")
    if extension not in TABLE_FORMATS:
        raise serializers.ValidationError({"type": [_("I formati sono csv e xlsx.")]})
    return extension


class ConfigurationRadioViewSet(ViewSet):
    queryset = Configuration.objects.select_related("impianto__gestore")
    serializer_class = ConfigurationRadioSerializer
    filter_backends = ()
    read_roles = EVERYONE
    write_roles = ARPA

    @action(detail=True, methods=["get", "put"])
    def radio(self, request: Request, pk: str) -> Response:
        """Antenne e portanti: `radio` come dichiarate, `resolved` con i guadagni e le potenze che se ne ricavano."""
        configuration = self.get_object()
        impianto = configuration.impianto
        if request.method == "PUT":
            usable = library.usable_patterns(self.user, impianto.gestore)
            body = ConfigurationRadioSerializer(data=request.data, context={"patterns": usable})
            body.is_valid(raise_exception=True)
            values = body.validated_data
            configuration = correct_radio_data(
                self.user, configuration, values["radio"], values["version"], values["reason"]
            )
        spec = spec_of(configuration)
        answer = {
            "version": configuration.version,
            "radio": spec,
            "resolved": resolve(spec),
            "editable": not why_locked(configuration),
            "findings": check(spec, impianto.service),
        }
        return Response(ConfigurationRadioSerializer(answer).data)

    @extend_schema(parameters=[SHEET_TYPE], responses=FILE)
    @action(detail=True, url_path="radio/sheet")
    def radio_sheet(self, request: Request, pk: str) -> HttpResponseBase:
        configuration = self.get_object()
        usable = library.usable_patterns(self.user, configuration.impianto.gestore)
        patterns = None if self.user.role in TERRITORIAL else usable
        return sheet_response(spec_of(configuration), sheet_extension(request), patterns)


class RadioCheckSerializer(StrictSerializer):
    radio = RadioSpecSerializer()
    service = serializers.ChoiceField(Service.choices)


class RadioSheetUploadSerializer(StrictSerializer):
    file = serializers.FileField()
    gestore = VisibleRelatedField(queryset=Gestore.objects.all(), default=None, allow_null=True)


class RadioSheetSerializer(serializers.Serializer[Any]):
    radio = RadioSpecSerializer(source="spec")
    notes = serializers.ListField(child=serializers.CharField())


class RadioToolsViewSet(ViewSet):
    """Strumenti che non salvano nulla."""

    filter_backends = ()
    read_roles = write_roles = library.LIBRARIANS

    @extend_schema(request=RadioCheckSerializer, responses=RadioFindingsSerializer)
    @action(detail=False, methods=["post"])
    def check(self, request: Request) -> Response:
        """Ciò che manca e ciò che è poco plausibile in questi dati."""
        values = self.validated(RadioCheckSerializer)
        return Response(RadioFindingsSerializer(check(values["radio"], values["service"])).data)

    @extend_schema(parameters=[SHEET_TYPE], responses=FILE)
    @action(detail=False)
    def template(self, request: Request) -> HttpResponseBase:
        """Il modello del foglio di calcolo."""
        return sheet_response(RadioSpec(), sheet_extension(request))

    @extend_schema(request=RadioSheetUploadSerializer, responses=RadioSheetSerializer)
    @action(detail=False, methods=["post"], url_path="read-sheet", parser_classes=[parsers.MultiPartParser])
    def read_sheet(self, request: Request) -> Response:
        """Un foglio di calcolo come dati radioelettrici, da inviare poi a un'istanza o a una configurazione."""
        values = self.validated(RadioSheetUploadSerializer)
        usable = library.usable_patterns(self.user, values["gestore"])
        return Response(
            RadioSheetSerializer(read_sheet(read_upload(values["file"], MAX_SHEET_BYTES).data, usable)).data
        )


router = Router()
router.register("patterns", PatternViewSet, basename="pattern")
router.register("configurations", ConfigurationRadioViewSet, basename="configuration")
router.register("radio", RadioToolsViewSet, basename="radio")

urlpatterns = router.urls
