"""A table's preview and questions, and the agency's saved matchings, in the API."""

from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.roles import ARPA, STAFF
from apps.accounts.viewsets import ReadOnlyViewSet
from apps.campaigns.models import SavedMatching, TableKind
from apps.campaigns.selectors.matchings import COLUMNS_OF, preview_of, try_reading
from apps.campaigns.services import matchings as services
from apps.campaigns.services.pending import MAX_BYTES_WITHOUT_JOB, try_stored
from apps.common import store
from apps.common.api import StrictSerializer
from apps.formats.errors import FormatError
from apps.formats.limits import MAX_CELL_CHARS, MAX_COLUMNS, MAX_TABLE_BYTES, size_in_words
from apps.formats.tabular.choices import NO_CHOICES, TableChoices, Topic


@extend_schema_field(OpenApiTypes.OBJECT)
class TableChoicesField(serializers.JSONField):
    """The answers to a table's questions, as a JSON object."""

    def __init__(self, **kwargs: Any) -> None:
        kwargs.setdefault(
            "help_text",
            "Le risposte alle domande sul file: `columns` e `units` (per campo), `only` (per colonna), `ignored`, "
            "`valid` e `invalid` (elenchi), `date_order` (`day-first` o `month-first`) e `day`.",
        )
        super().__init__(**kwargs)

    def to_internal_value(self, data: Any) -> Any:
        try:
            return TableChoices.from_json(super().to_internal_value(data))
        except FormatError as error:
            raise serializers.ValidationError(str(error)) from None

    def to_representation(self, value: Any) -> Any:
        return value.to_json()


class SavedMatchingSerializer(StrictSerializer):
    id = serializers.IntegerField(read_only=True)
    name = serializers.CharField(max_length=100)
    kind = serializers.ChoiceField(TableKind.choices)
    header = serializers.ListField(
        child=serializers.CharField(allow_blank=True, max_length=MAX_CELL_CHARS), max_length=MAX_COLUMNS
    )
    choices = TableChoicesField()
    created_at = serializers.DateTimeField(read_only=True)


class TableTrialRequestSerializer(StrictSerializer):
    kind = serializers.ChoiceField(TableKind.choices)
    file = serializers.FileField()
    sheet = serializers.CharField(required=False, max_length=100, help_text="Solo per la banda stretta.")
    choices = TableChoicesField(required=False)


class TableQuestionSerializer(serializers.Serializer[Any]):
    topic = serializers.CharField(help_text=", ".join(Topic))
    column = serializers.CharField(allow_null=True)
    detail = serializers.CharField(source="cause")
    options = serializers.ListField(child=serializers.CharField())


class TableTrialSerializer(serializers.Serializer[Any]):
    header = serializers.ListField(child=serializers.CharField())
    sample = serializers.ListField(child=serializers.ListField(child=serializers.CharField()))
    known_columns = serializers.ListField(child=serializers.CharField(), help_text="I campi che si possono abbinare.")
    columns = serializers.DictField(child=serializers.CharField(), help_text="Gli abbinamenti automatici.")
    matching = serializers.CharField(help_text="Il nome dell'abbinamento salvato che si applica, se c'è.")
    choices = TableChoicesField()
    questions = TableQuestionSerializer(many=True)
    problems = serializers.ListField(child=serializers.CharField())


class SavedMatchingViewSet(mixins.DestroyModelMixin, ReadOnlyViewSet):
    """Gli abbinamenti di colonne, applicati da sé ai file con la stessa intestazione."""

    queryset = SavedMatching.objects.all()
    serializer_class = SavedMatchingSerializer
    read_roles = STAFF
    write_roles = ARPA

    def create(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        """Salva un abbinamento, al posto di quello che l'intestazione aveva. `only` e `day` non vengono salvati."""
        saved = services.save_matching(self.user, **self.validated(SavedMatchingSerializer))
        return Response(SavedMatchingSerializer(saved).data, status.HTTP_201_CREATED)

    def perform_destroy(self, instance: SavedMatching) -> None:
        services.delete_matching(self.user, instance)

    @extend_schema(request={"multipart/form-data": TableTrialRequestSerializer}, responses=TableTrialSerializer)
    @action(["post"], detail=False)
    def preview(self, request: Request) -> Response:
        """Legge un file senza salvarlo: le prime righe, le colonne riconosciute e le domande ancora aperte."""
        body = self.validated(TableTrialRequestSerializer)
        kind, file = body["kind"], body["file"]
        if kind == TableKind.NARROWBAND and file.size > MAX_TABLE_BYTES:
            raise FormatError(f"il file supera il limite di {size_in_words(MAX_TABLE_BYTES)}.")
        choices = body.get("choices", NO_CHOICES)
        if file.size > MAX_BYTES_WITHOUT_JOB:  # No row names the stored file, so it is collected as an orphan.
            trial, _shown = try_stored(
                request, self.user, kind, store.put(file.file), {"sheet": body.get("sheet")}, choices
            )
        else:
            trial = try_reading(kind, file.file, body, preview_of(kind, file.file, body), choices)
        table = trial.preview
        shown = vars(table) if table else {"header": [], "sample": [], "columns": {}}
        known = [column.name for column in COLUMNS_OF[kind]]
        return Response(TableTrialSerializer(vars(trial) | shown | {"known_columns": known}).data)
