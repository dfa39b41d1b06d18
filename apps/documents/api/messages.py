"""The outbox and its receipts in the API."""

from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.roles import ARPA, STAFF
from apps.accounts.viewsets import ReadOnlyViewSet, ViewSet
from apps.common.api import StrictSerializer
from apps.common.downloads import stored_file_response
from apps.common.fields import read_upload
from apps.common.schema import FILE
from apps.documents.filters import MessageFilters
from apps.documents.models import Message, Receipt
from apps.documents.services import outbox
from apps.documents.services.receipts import MAX_BYTES, add_receipt, correct_notification


class MessageReceiptSerializer(serializers.ModelSerializer[Receipt]):
    class Meta:
        model = Receipt
        fields = ["id", "kind", "day", "detail", "filename", "sha256", "uploaded_at"]


class MessageSerializer(serializers.ModelSerializer[Message]):
    document = serializers.IntegerField(source="copy.document_id", read_only=True, allow_null=True)
    receipts = MessageReceiptSerializer(many=True, read_only=True)

    class Meta:
        model = Message
        fields = [
            *("id", "version", "document", "copy", "recipient_name", "address", "subject", "text", "created_at"),
            *("state", "attempts", "due_at", "error", "internet_id", "accepted_at", "is_ordinary"),
            *("protocol_number", "protocol_date", "notified_on", "means", "receipts"),
        ]


class MessageProtocolSerializer(StrictSerializer):
    version = serializers.IntegerField(min_value=1)
    protocol_number = serializers.CharField(max_length=50, allow_blank=True)
    protocol_date = serializers.DateField(allow_null=True)


class MessageNotificationSerializer(StrictSerializer):
    day = serializers.DateField(allow_null=True, help_text="`null` se la notifica non è avvenuta.")
    reason = serializers.CharField(max_length=150)


class MessageReceiptUploadSerializer(StrictSerializer):
    file = serializers.FileField()
    kind = serializers.ChoiceField(Receipt.Kind.choices, required=False, help_text="Non serve per una ricevuta PEC.")
    day = serializers.DateField(required=False, help_text="Non serve per una ricevuta PEC.")


class MessageViewSet(ReadOnlyViewSet):
    queryset = Message.objects.select_related("copy").prefetch_related("receipts")
    serializer_class = MessageSerializer
    filterset_class = MessageFilters
    read_roles = STAFF
    write_roles = ARPA

    @extend_schema(request=MessageProtocolSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        """Registra o corregge il protocollo. Servono tutti e tre i campi."""
        message, body = self.get_object(), self.validated(MessageProtocolSerializer)
        message.version = body["version"]
        outbox.record_protocol(self.user, message, body["protocol_number"], body["protocol_date"])
        return self.retrieve(request)

    @extend_schema(request=None)
    @action(["post"], detail=True, write_roles=STAFF)
    def retry(self, request: Request, pk: str) -> Response:
        """Rimette in coda il messaggio; per uno non consegnato ne crea uno nuovo."""
        return Response(MessageSerializer(outbox.retry(self.user, self.get_object())).data)

    @extend_schema(request=None)
    @action(["post"], detail=True, write_roles=STAFF)
    def cancel(self, request: Request, pk: str) -> Response:
        outbox.cancel(self.user, self.get_object())
        return self.retrieve(request)

    @extend_schema(request=MessageNotificationSerializer)
    @action(["post"], detail=True)
    def notification(self, request: Request, pk: str) -> Response:
        """Corregge o ritira la data della notifica."""
        correct_notification(self.user, self.get_object(), **self.validated(MessageNotificationSerializer))
        return self.retrieve(request)

    @extend_schema(request=MessageReceiptUploadSerializer, responses={201: MessageReceiptSerializer})
    @action(["post"], detail=True, parser_classes=[MultiPartParser])
    def receipts(self, request: Request, pk: str) -> Response:
        message, body = self.get_object(), self.validated(MessageReceiptUploadSerializer)
        receipt = add_receipt(self.user, message, read_upload(body.pop("file"), MAX_BYTES), **body)
        return Response(MessageReceiptSerializer(receipt).data, status=201)


class ReceiptViewSet(ViewSet):
    queryset = Receipt.objects.all()
    read_roles = STAFF

    @extend_schema(responses=FILE)
    @action(detail=True)
    def file(self, request: Request, pk: str) -> HttpResponseBase:
        return stored_file_response(self.get_object())
