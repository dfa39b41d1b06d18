"""The agency's settings in the API."""

from typing import Any

from django.http import Http404, HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.models import Agency
from apps.accounts.roles import STAFF, Role
from apps.accounts.services.agency import MAX_LOGO_BYTES, save_agency
from apps.accounts.viewsets import RecordViewSet, ViewSet
from apps.common import store
from apps.common.api import RecordSerializer, StrictSerializer
from apps.common.downloads import file_response
from apps.common.fields import read_upload


class AgencySerializer(RecordSerializer):
    lte_reference_signals = serializers.ListField(
        child=serializers.ListField(child=serializers.FloatField(), min_length=2, max_length=2),
        max_length=50,
        help_text="Coppie: larghezza di banda in MHz, n_RS.",
    )
    second_factor_roles = serializers.ListField(
        child=serializers.ChoiceField(Role.choices), max_length=len(Role), required=False
    )

    class Meta:
        model = Agency
        fields = [field.name for field in Agency._meta.fields if field.name not in ("id", "logo_sha256")]


class AgencyLogoSerializer(StrictSerializer):
    file = serializers.FileField(help_text=f"PNG o JPEG, al massimo {MAX_LOGO_BYTES // 2**20} MB.")


class AgencyViewSet(RecordViewSet):
    """Le impostazioni dell'agenzia."""

    queryset = Agency.objects.all()
    serializer_class = AgencySerializer
    filter_backends = []
    read_roles = STAFF
    write_roles = (Role.ADMINISTRATOR,)

    def get_object(self) -> Agency:
        return Agency.current()

    def save(self, row: Agency, extra: dict[str, Any]) -> Agency:
        return save_agency(self.user, row)


class AgencyLogoViewSet(ViewSet):
    """Il logo della carta intestata. Cambiarlo fa salire la `version` dell'agenzia."""

    filter_backends = []
    read_roles = STAFF
    write_roles = (Role.ADMINISTRATOR,)

    @extend_schema(responses={(200, "image/png"): OpenApiTypes.BINARY})
    def retrieve(self, request: Request) -> HttpResponseBase:
        if not (sha256 := Agency.current().logo_sha256):
            raise Http404
        return file_response(store.read(sha256), "logo.png", "image/png")

    @extend_schema(request={"multipart/form-data": AgencyLogoSerializer}, responses={204: None})
    def update(self, request: Request) -> Response:
        logo = read_upload(self.validated(AgencyLogoSerializer)["file"], MAX_LOGO_BYTES)
        save_agency(self.user, Agency.current(), logo=logo.data)
        return Response(status=204)

    @extend_schema(responses={204: None})
    def destroy(self, request: Request) -> Response:
        save_agency(self.user, Agency.current(), remove_logo=True)
        return Response(status=204)
