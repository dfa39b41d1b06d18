"""Verification in the API. Like its page, it is open to everybody."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.idempotency import IdempotentView
from apps.common.api import StrictSerializer
from apps.common.fields import read_upload
from apps.documents.selectors import authenticity
from apps.documents.views.verification import asks_too_often


class VerificationQuestionSerializer(StrictSerializer):
    file = serializers.FileField(required=False)
    code = serializers.CharField(max_length=40, required=False, allow_blank=True)


class VerifiedDocumentSerializer(serializers.Serializer[Any]):
    title = serializers.CharField()
    issued_at = serializers.DateTimeField()
    is_gestore_copy = serializers.BooleanField()
    sha256 = serializers.CharField()
    replaced_by = serializers.CharField(allow_null=True)
    replaced_at = serializers.DateTimeField(allow_null=True)
    annotations = serializers.ListField(child=serializers.CharField(), help_text="Adozione, ritiro o revoca.")
    is_void = serializers.BooleanField(help_text="Se è stato ritirato, o la sua ordinanza revocata.")


class VerificationSerializer(serializers.Serializer[Any]):
    outcome = serializers.ChoiceField(authenticity.AuthenticityOutcome.choices)
    document = VerifiedDocumentSerializer(allow_null=True)


class VerificationView(IdempotentView):
    authentication_classes = ()
    permission_classes = ()

    @extend_schema(request=VerificationQuestionSerializer, responses=VerificationSerializer)
    def post(self, request: Request) -> Response:
        """Se un file, o un codice di verifica, è di un documento emesso, e se questo è stato sostituito."""
        if asks_too_often(request):
            raise exceptions.Throttled(60)
        question = VerificationQuestionSerializer(data=request.data)
        question.is_valid(raise_exception=True)
        file = question.validated_data.get("file")
        data = read_upload(file, authenticity.MAX_BYTES).data if file else None
        return Response(VerificationSerializer(authenticity.check(data, question.validated_data.get("code", ""))).data)
