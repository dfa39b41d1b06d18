"""Importing a library of patterns through the API: upload, which starts the preview, then confirm."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.models import Gestore
from apps.accounts.roles import STAFF
from apps.accounts.viewsets import ReadOnlyViewSet
from apps.catasto.forms.pattern_uploads import library_limits_text
from apps.catasto.models import PatternImport
from apps.catasto.services import pattern_library
from apps.common.api import RecordSerializer, StrictSerializer, VisibleRelatedField
from apps.jobs.api import JobSerializer


class PatternImportSerializer(RecordSerializer):
    class Meta:
        model = PatternImport
        fields = ["id", "version", "filename", "state", "uploaded_at", "gestore", "shared", "report"]


class PatternImportUploadSerializer(StrictSerializer):
    file = serializers.FileField(help_text=library_limits_text())
    gestore = VisibleRelatedField(queryset=Gestore.objects.all(), default=None, allow_null=True)
    shared = serializers.BooleanField(default=False)


class PatternImportStartedSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(help_text="L'importazione. Concluso `job`, il suo `report` è l'anteprima.")
    job = JobSerializer()


class PatternImportViewSet(ReadOnlyViewSet):
    queryset = PatternImport.objects.all()
    serializer_class = PatternImportSerializer
    read_roles = write_roles = STAFF

    @extend_schema(
        request={"multipart/form-data": PatternImportUploadSerializer}, responses={202: PatternImportStartedSerializer}
    )
    def create(self, request: Request) -> Response:
        """Carica un archivio ZIP o una tabella di Atoll e ne avvia l'anteprima. Non salva alcun diagramma."""
        values = self.validated(PatternImportUploadSerializer)
        source, job = pattern_library.request_preview(self.user, values["file"].name, **values)
        return Response(PatternImportStartedSerializer({"id": source.pk, "job": job}).data, status=202)

    @extend_schema(request=None, responses={202: JobSerializer})
    @action(["post"], detail=True)
    def confirm(self, request: Request, pk: str) -> Response:
        """Salva i diagrammi dell'anteprima."""
        return Response(JobSerializer(pattern_library.request_import(self.user, self.get_object())).data, status=202)
