"""Comuni, bodies and gestori in the API."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.filters import BodyFilters, ComuneFilters
from apps.accounts.models import Body, Comune, Gestore
from apps.accounts.roles import EVERYONE, STAFF, Role
from apps.accounts.services import comuni
from apps.accounts.services.comuni import MAX_LIST_BYTES
from apps.accounts.services.organisations import save_body, save_comune, save_gestore
from apps.accounts.viewsets import RecordViewSet
from apps.common.api import RecordSerializer, StrictSerializer
from apps.common.fields import read_upload


class GestoreSerializer(RecordSerializer):
    class Meta:
        model = Gestore
        fields = ["id", "version", "name", "tax_code", "address", "pec"]


class GestoreViewSet(RecordViewSet):
    queryset = Gestore.objects.all()
    serializer_class = GestoreSerializer
    read_roles = EVERYONE
    write_roles = STAFF

    def save(self, row: Gestore, extra: dict[str, Any]) -> Gestore:
        return save_gestore(self.user, row)


class ComuneSerializer(RecordSerializer):
    class Meta:
        model = Comune
        fields = [
            "id",
            "version",
            "name",
            "istat_code",
            "province_code",
            "province_name",
            "region_name",
            "pec",
            "active",
            "consent_days",
            "patron_day",
        ]


class PecListSerializer(StrictSerializer):
    file = serializers.FileField(help_text=f"CSV, XLSX, XLS o ODS, al massimo {MAX_LIST_BYTES // 2**20} MB.")


class IstatListSerializer(PecListSerializer):
    region = serializers.CharField(max_length=120, default="", allow_blank=True, help_text="Se manca, tutta Italia.")
    even_if_older = serializers.BooleanField(default=False, help_text="Importa anche se sembra più vecchio.")


class RejectedRowSerializer(serializers.Serializer[Any]):
    row = serializers.IntegerField(allow_null=True)
    column = serializers.CharField(allow_null=True)
    detail = serializers.CharField(source="cause")


class ComuniImportedSerializer(serializers.Serializer[Any]):
    created = serializers.IntegerField()
    updated = serializers.IntegerField()
    unchanged = serializers.IntegerField()
    rejected = RejectedRowSerializer(many=True)
    notes = serializers.ListField(child=serializers.CharField())


class ComuneViewSet(RecordViewSet):
    queryset = Comune.objects.all()
    serializer_class = ComuneSerializer
    filterset_class = ComuneFilters
    read_roles = EVERYONE
    write_roles = (Role.ADMINISTRATOR,)

    def save(self, row: Comune, extra: dict[str, Any]) -> Comune:
        return save_comune(self.user, row)

    @extend_schema(request={"multipart/form-data": IstatListSerializer}, responses=ComuniImportedSerializer)
    @action(["post"], detail=False, url_path="import-istat")
    def import_istat(self, request: Request) -> Response:
        """Carica l'«Elenco dei comuni italiani» dell'ISTAT. I comuni presenti si aggiornano; nessuno è eliminato."""
        body = self.validated(IstatListSerializer)
        file = read_upload(body["file"], MAX_LIST_BYTES)
        outcome = comuni.import_comuni(self.user, file.data, body["region"], even_if_older=body["even_if_older"])
        return Response(ComuniImportedSerializer(outcome).data)

    @extend_schema(request={"multipart/form-data": PecListSerializer}, responses=ComuniImportedSerializer)
    @action(["post"], detail=False, url_path="import-pec")
    def import_pec(self, request: Request) -> Response:
        """Carica una tabella con la colonna «PEC» e la colonna «codice ISTAT», oppure «comune» e «sigla»."""
        file = read_upload(self.validated(PecListSerializer)["file"], MAX_LIST_BYTES)
        return Response(ComuniImportedSerializer(comuni.import_pec(self.user, file.data)).data)


class BodySerializer(RecordSerializer):
    class Meta:
        model = Body
        fields = ["id", "version", "kind", "name", "pec", "comuni", "province_code", "region_name"]


class BodyViewSet(RecordViewSet):
    queryset = Body.objects.prefetch_related("comuni")
    serializer_class = BodySerializer
    filterset_class = BodyFilters
    read_roles = STAFF
    write_roles = (Role.ADMINISTRATOR,)

    def save(self, row: Body, extra: dict[str, Any]) -> Body:
        return save_body(self.user, row, extra.get("comuni", list(row.comuni.all()) if row.pk else []))
