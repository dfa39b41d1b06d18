"""A dossier's contradictions in the API."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.roles import ARPA
from apps.accounts.viewsets import ViewSet
from apps.common.api import StrictSerializer
from apps.dossiers.api.serializers import texts
from apps.dossiers.models import Dossier
from apps.dossiers.services.overrulings import doubts_of, overrule


class OverrulingSerializer(serializers.Serializer[Any]):
    contradictions = texts()
    reason = serializers.CharField()
    author = serializers.CharField()
    at = serializers.DateTimeField()


class DossierDoubtsSerializer(serializers.Serializer[Any]):
    contradictions = texts(source="messages")
    open = texts(help_text="Quelle non motivate: impediscono un parere favorevole.")
    mark = serializers.CharField(help_text="Va rimandato con la motivazione.")
    overrulings = OverrulingSerializer(many=True)
    unchecked = texts(source="declarations.unchecked", help_text="Ciò che non si è potuto verificare.")


class OverrulingOrderSerializer(StrictSerializer):
    reason = serializers.CharField(max_length=2000, help_text="La legge anche il gestore, nel parere.")
    mark = serializers.CharField(max_length=64)


class ContradictionViewSet(ViewSet):
    queryset = Dossier.objects.all()
    serializer_class = DossierDoubtsSerializer
    filter_backends = ()
    read_roles = write_roles = ARPA

    @extend_schema(methods=["post"], request=OverrulingOrderSerializer)
    @action(detail=True, methods=["get", "post"])
    def contradictions(self, request: Request, pk: str) -> Response:
        """Le dichiarazioni che i dati dell'agenzia smentiscono. POST motiva perché non impediscono il parere."""
        dossier = self.get_object()
        if request.method == "POST":
            overrule(self.user, dossier, **self.validated(OverrulingOrderSerializer))
        return Response(DossierDoubtsSerializer(doubts_of(dossier)).data)
