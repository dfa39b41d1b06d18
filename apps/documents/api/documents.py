"""Issued documents in the API. They are issued by the endpoints of what they are about."""

from typing import Any

from django.db.models import Prefetch
from django.http import Http404, HttpResponseBase
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.roles import ARPA, EVERYONE, STAFF, Role
from apps.accounts.viewsets import ReadOnlyViewSet, ViewSet
from apps.common.api import StrictSerializer
from apps.common.downloads import stored_file_response
from apps.compliance.errors import InputError
from apps.documents.api.messages import MessageSerializer
from apps.documents.filters import DocumentFilters
from apps.documents.models import Copy, Disclosure, Document, Recipient
from apps.documents.models.annotations import Annotation, still_true
from apps.documents.selectors import addresses
from apps.documents.selectors.disclosures import released_places
from apps.documents.services import outbox
from apps.documents.services.disclosing import disclose
from apps.documents.services.issuing import publication_response

PDF_RESPONSE = {(200, "application/pdf"): OpenApiTypes.BINARY}
KEY_HELP = "Una `key` dell'elenco dei destinatari possibili, come `gestore:3`."


class DocumentCopySerializer(serializers.ModelSerializer[Copy]):
    class Meta:
        model = Copy
        fields = ["id", "gestore", "code", "sha256", "size_bytes", "filename"]


class DocumentAnnotationSerializer(serializers.ModelSerializer[Annotation]):
    text = serializers.CharField(source="__str__", read_only=True)

    class Meta:
        model = Annotation
        fields = ["fate", "reference", "day", "term_days", "text"]


class DocumentSerializer(serializers.ModelSerializer[Document]):
    reference = serializers.CharField(read_only=True)
    site = serializers.IntegerField(source="site_id", read_only=True, allow_null=True)
    issued_by = serializers.CharField(source="issued_by.name", read_only=True)
    replaced_by = serializers.IntegerField(source="replaced_by.pk", read_only=True, allow_null=True)
    copies = DocumentCopySerializer(source="visible_copies", many=True, read_only=True)
    annotations = serializers.SerializerMethodField(help_text="Adozione, ritiro o revoca: il PDF non li riporta.")

    class Meta:
        model = Document
        fields = [
            *("id", "kind", "year", "number", "reference", "subject", "issued_at", "issued_by"),
            *("comuni", "site", "replaces", "replaced_by", "copies", "annotations", "is_guarded"),
        ]

    @extend_schema_field(DocumentAnnotationSerializer(many=True))
    def get_annotations(self, document: Document) -> Any:
        return DocumentAnnotationSerializer(still_true(document.annotations.all()), many=True).data


class DocumentRecipientSerializer(serializers.Serializer[Any]):
    key = serializers.CharField()
    name = serializers.CharField()
    address = serializers.CharField(allow_blank=True)
    usual = serializers.BooleanField(help_text="Se di norma riceve questo tipo di documento.")


class DocumentPlaceSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(source="label", help_text="La lettera con cui il documento indica il luogo.")
    address = serializers.CharField(allow_blank=True)
    latitude = serializers.FloatField(allow_null=True)
    longitude = serializers.FloatField(allow_null=True)


class DisclosureSerializer(StrictSerializer):
    extent = serializers.ChoiceField(Disclosure.Extent.choices)
    reason = serializers.CharField(max_length=2000)
    decided_at = serializers.DateTimeField(read_only=True)


class _ProtocolSerializer(StrictSerializer):
    protocol_number = serializers.CharField(max_length=50, allow_blank=True, required=False)
    protocol_date = serializers.DateField(allow_null=True, required=False)


class DocumentSendSerializer(_ProtocolSerializer):
    recipients = serializers.ListField(child=serializers.CharField(help_text=KEY_HELP), min_length=1, max_length=500)
    note = serializers.CharField(max_length=5000, allow_blank=True, required=False)
    again = serializers.BooleanField(required=False, help_text="Invia anche a chi l'ha già ricevuto.")


class DocumentHandoverSerializer(_ProtocolSerializer):
    recipient = serializers.CharField(help_text=KEY_HELP)
    day = serializers.DateField()
    means = serializers.CharField(max_length=200)


def _recipients(document: Document, keys: list[str]) -> list[Recipient]:
    possible = addresses.possible_recipients(document)
    if unknown := [key for key in keys if key not in possible]:
        raise InputError(_("«%s» non è tra i possibili destinatari del documento.") % unknown[0][:50])
    return [possible[key] for key in keys]


class DocumentViewSet(ReadOnlyViewSet):
    queryset = Document.objects.select_related("issued_by", "replaced_by").prefetch_related("comuni", "annotations")
    serializer_class = DocumentSerializer
    filterset_class = DocumentFilters
    read_roles = EVERYONE
    write_roles = ARPA

    def get_queryset(self) -> Any:
        copies = Prefetch("copies", Copy.objects.visible_to(self.request.user), to_attr="visible_copies")
        return super().get_queryset().prefetch_related(copies)

    @extend_schema(responses=PDF_RESPONSE)
    @action(detail=True)
    def pdf(self, request: Request, pk: str) -> HttpResponseBase:
        """Il documento intero o, per un gestore, la sua copia."""
        if copy := self.get_object().copy_for(self.user):
            return stored_file_response(copy)
        raise Http404

    @extend_schema(responses=PDF_RESPONSE)
    @action(detail=True)
    def publication(self, request: Request, pk: str) -> HttpResponseBase:
        """La versione per la pubblicazione, senza dati personali. Se il documento non ne ha una, un estratto."""
        return publication_response(self.get_object())

    @extend_schema(responses=DocumentPlaceSerializer(many=True), filters=False)
    @action(detail=True, pagination_class=None)
    def places(self, request: Request, pk: str) -> Response:
        """Per un gestore, indirizzi e coordinate dei luoghi, se l'agenzia glieli ha resi noti."""
        return Response(DocumentPlaceSerializer(released_places(self.get_object(), self.user), many=True).data)

    @extend_schema(responses=DocumentRecipientSerializer(many=True), filters=False)
    @action(detail=True, read_roles=STAFF, pagination_class=None)
    def recipients(self, request: Request, pk: str) -> Response:
        """Coloro a cui il documento si può inviare."""
        document = self.get_object()
        usual = addresses.usual_recipients(document)
        rows = [
            {"key": key, "name": addresses.name_of(each), "address": addresses.official(each), "usual": each in usual}
            for key, each in addresses.possible_recipients(document).items()
        ]
        return Response(rows)

    @extend_schema(request=DocumentSendSerializer, responses={202: MessageSerializer(many=True)}, filters=False)
    @action(["post"], detail=True, pagination_class=None)
    def send(self, request: Request, pk: str) -> Response:
        """Mette in coda un messaggio per ogni destinatario che non ha già il documento."""
        document, body = self.get_object(), self.validated(DocumentSendSerializer)
        queued = outbox.send_document(self.user, document, _recipients(document, body.pop("recipients")), **body)
        return Response(MessageSerializer(queued, many=True).data, status=202)

    @extend_schema(request=DocumentHandoverSerializer, responses={201: MessageSerializer})
    @action(["post"], detail=True)
    def handover(self, request: Request, pk: str) -> Response:
        """Registra una notifica fatta con un altro mezzo."""
        document, body = self.get_object(), self.validated(DocumentHandoverSerializer)
        (recipient,) = _recipients(document, [body.pop("recipient")])
        message = outbox.record_handover(self.user, document, recipient, **body)
        return Response(MessageSerializer(message).data, status=201)


class CopyViewSet(ViewSet):
    queryset = Copy.objects.all()
    read_roles = EVERYONE
    write_roles = (Role.RESPONSABILE,)

    @extend_schema(request=DisclosureSerializer, responses={201: DisclosureSerializer})
    @action(["post"], detail=True)
    def disclosure(self, request: Request, pk: str) -> Response:
        """Registra che cosa può avere il gestore di questa copia."""
        decision = disclose(self.user, self.get_object(), **self.validated(DisclosureSerializer))
        return Response(DisclosureSerializer(decision).data, status=201)

    @extend_schema(responses=PDF_RESPONSE)
    @action(detail=True)
    def pdf(self, request: Request, pk: str) -> HttpResponseBase:
        return stored_file_response(self.get_object())
