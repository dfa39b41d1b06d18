"""Importing a register through the API: upload, preview, confirm."""

from dataclasses import replace
from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.models import Comune, Gestore
from apps.accounts.roles import STAFF, Role
from apps.accounts.viewsets import ReadOnlyViewSet, ViewSet
from apps.catasto.api.completeness import CompletenessSerializer, JoinedSerializer, PatternJoinSerializer
from apps.catasto.api.exports import file_type
from apps.catasto.display.rejected_rows import rejected_response
from apps.catasto.models import RegisterImport, Service
from apps.catasto.selectors.completeness import completeness
from apps.catasto.services import gestori, imports
from apps.catasto.services.pattern_joins import join_patterns
from apps.catasto.snapshots.import_options import Options
from apps.common.api import RecordSerializer, StrictSerializer, VisibleRelatedField
from apps.common.downloads import TABLE_FORMATS
from apps.common.fields import read_upload
from apps.common.schema import FILE
from apps.formats.geo.coordinates import SYSTEM_CHOICES
from apps.formats.limits import MAX_REGISTER_BYTES
from apps.formats.readers.register import LABELS
from apps.formats.readers.register_states import ListedState
from apps.formats.tabular.choices import TableChoices
from apps.jobs.api import JobSerializer
from apps.jobs.models import Job


def outcome(view: ViewSet, job: Job | None) -> Response:
    """The answer to a step of an import: 202 with its job or, where it was done at once, the record as it now is."""
    if job:
        return Response(JobSerializer(job).data, status=202)
    return Response(view.get_serializer(view.get_object()).data)


class RegisterImportSerializer(RecordSerializer):
    class Meta:
        model = RegisterImport
        fields = [
            *("id", "version", "filename", "state", "uploaded_at", "row_count"),
            *("header", "sample", "needs_epsg", "questions", "options", "report"),
        ]


class RegisterUploadSerializer(StrictSerializer):
    file = serializers.FileField(help_text=f"CSV, XLSX, XLS o ODS, al massimo {MAX_REGISTER_BYTES // 2**20} MB.")


class RegisterOptionsSerializer(StrictSerializer):
    """Ciò che non si indica resta com'era."""

    mapping = serializers.DictField(
        child=serializers.IntegerField(min_value=0, max_value=9999, allow_null=True),
        required=False,
        help_text=f"La posizione in `header`, da 0, o null, dei campi da correggere: {', '.join(LABELS)}.",
    )
    epsg = serializers.ChoiceField(SYSTEM_CHOICES, required=False, allow_null=True)
    service = serializers.ChoiceField(Service.choices, required=False, allow_null=True)
    comune = VisibleRelatedField(queryset=Comune.objects.all(), required=False, allow_null=True)
    gestore = VisibleRelatedField(queryset=Gestore.objects.all(), required=False, allow_null=True)
    comuni = serializers.DictField(
        child=serializers.IntegerField(), required=False, help_text="Da un nome di `provisional_comuni` a un id."
    )
    gestori = serializers.DictField(
        child=serializers.IntegerField(), required=False, help_text="Da un nome di `new_gestori` a un id."
    )
    choices = serializers.DictField(
        required=False,
        help_text="Le risposte a `questions`: `ignored`, `only`, `units`, `date_order`, `valid`, `invalid`.",
    )
    states = serializers.DictField(
        child=serializers.ChoiceField([state.value for state in ListedState]),
        required=False,
        help_text="Il significato delle parole con cui il file indica uno stato.",
    )
    edition = serializers.BooleanField(
        required=False, allow_null=True, help_text="Se il file è un'edizione completa; con null lo si deduce."
    )

    def validate_choices(self, choices: dict[str, Any]) -> dict[str, Any]:
        return TableChoices.from_json(choices).to_json()

    def validate_mapping(self, mapping: dict[str, Any]) -> dict[str, Any]:
        if unknown := sorted(set(mapping) - set(LABELS)):
            raise serializers.ValidationError(f"Campi sconosciuti: {', '.join(unknown)}.")
        return mapping


class RegisterConfirmationSerializer(StrictSerializer):
    version = serializers.IntegerField(help_text="La versione dell'anteprima che si conferma.")
    accept = serializers.ListField(
        child=serializers.CharField(max_length=40),
        required=False,
        help_text="Le `differences` da registrare, per `key`; `changed` o `gone` per tutte quelle di quel tipo.",
    )


class ComuneMergeSerializer(StrictSerializer):
    provisional = VisibleRelatedField(queryset=Comune.objects.provisional())
    comune = VisibleRelatedField(queryset=Comune.objects.exclude(istat_code=""))


class GestoreMergeSerializer(StrictSerializer):
    twin = VisibleRelatedField(queryset=Gestore.objects.all())
    kept = VisibleRelatedField(queryset=Gestore.objects.all())


OUTCOMES = {200: RegisterImportSerializer, 202: JobSerializer}


class RegisterImportViewSet(ReadOnlyViewSet):
    queryset = RegisterImport.objects.all()
    serializer_class = RegisterImportSerializer
    read_roles = write_roles = STAFF

    @extend_schema(request={"multipart/form-data": RegisterUploadSerializer}, responses={201: RegisterImportSerializer})
    def create(self, request: Request) -> Response:
        upload = read_upload(self.validated(RegisterUploadSerializer)["file"], MAX_REGISTER_BYTES)
        return Response(self.get_serializer(imports.upload_register(self.user, *upload)).data, status=201)

    @extend_schema(request=RegisterOptionsSerializer, responses=OUTCOMES)
    @action(["post"], detail=True)
    def preview(self, request: Request, pk: str) -> Response:
        source = self.get_object()
        saved = Options(**source.options)
        given = {name: getattr(value, "pk", value) for name, value in self.validated(RegisterOptionsSerializer).items()}
        mapping = given.pop("mapping", {})
        kept = {name: at for name, at in saved.mapping.items() if at is None or at not in mapping.values()}
        return outcome(
            self, imports.request_preview(self.user, source, replace(saved, mapping=kept | mapping, **given))
        )

    @extend_schema(request=RegisterConfirmationSerializer, responses=OUTCOMES)
    @action(["post"], detail=True)
    def confirm(self, request: Request, pk: str) -> Response:
        source = self.get_object()
        given = self.validated(RegisterConfirmationSerializer)
        source.version = given["version"]
        return outcome(self, imports.request_import(self.user, source, given.get("accept", ())))

    @extend_schema(parameters=[OpenApiParameter("type", enum=TABLE_FORMATS, default="csv")], responses=FILE)
    @action(["get"], detail=True)
    def rejected(self, request: Request, pk: str) -> HttpResponseBase:
        return rejected_response(self.get_object(), file_type(request, TABLE_FORMATS))

    @extend_schema(responses=CompletenessSerializer)
    @action(["get"], detail=False)
    def completeness(self, request: Request) -> Response:
        """Quanti impianti si possono calcolare, che cosa manca agli altri e da dove cominciare."""
        return Response(completeness())

    @extend_schema(request=PatternJoinSerializer, responses=JoinedSerializer)
    @action(["post"], detail=False, url_path="join-patterns")
    def join_patterns(self, request: Request) -> Response:
        """Dà il diagramma alle portanti a cui ne corrisponde uno solo; oppure `pattern` a quelle di `group`."""
        return Response(join_patterns(self.user, **self.validated(PatternJoinSerializer)))

    @extend_schema(request=ComuneMergeSerializer, responses={204: None})
    @action(["post"], detail=False, url_path="merge-comune")
    def merge_comune(self, request: Request) -> Response:
        """Abbina un comune provvisorio a uno dell'elenco ISTAT."""
        imports.merge_comune(self.user, **self.validated(ComuneMergeSerializer))
        return Response(status=204)

    @extend_schema(request=GestoreMergeSerializer, responses={204: None})
    @action(["post"], detail=False, url_path="merge-gestore", write_roles=(Role.ADMINISTRATOR,))
    def merge_gestore(self, request: Request) -> Response:
        """Passa a `kept` impianti, diagrammi e utenti del suo doppione `twin`. Non si può annullare."""
        gestori.merge_gestore(self.user, **self.validated(GestoreMergeSerializer))
        return Response(status=204)
