"""Adopted orders and the obligations that they create, in the API."""

from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.roles import ARPA, EVERYONE, STAFF, TERRITORIAL, Role
from apps.accounts.viewsets import ReadOnlyViewSet
from apps.common.api import RecordSerializer, StrictSerializer
from apps.common.downloads import stored_file_response
from apps.common.schema import FILE
from apps.risanamenti.filters import ObligationFilters
from apps.risanamenti.models import Adoption, Obligation, Revocation
from apps.risanamenti.models.obligations import ObligationState
from apps.risanamenti.selectors.standing_orders import mark_breaches
from apps.risanamenti.services import obligations

BULKY = ("edition__plan_json", "edition__basis_json")


class OrderAdoptionSerializer(RecordSerializer):
    round = serializers.IntegerField(source="edition.round_id", read_only=True)

    class Meta:
        model = Adoption
        fields = read_only_fields = [
            "id",
            "round",
            "authority",
            "authority_name",
            "number",
            "day",
            "term_days",
            "sha256",
            "corrects",
        ]


class AdoptionViewSet(ReadOnlyViewSet):
    """Le ordinanze adottate. La copia firmata ha le potenze di tutti i gestori, che quindi non la vedono."""

    queryset = Adoption.objects.select_related("edition").defer(*BULKY)
    serializer_class = OrderAdoptionSerializer
    read_roles = (*STAFF, *TERRITORIAL)

    @extend_schema(responses=FILE)
    @action(["GET"], detail=True, url_path="signed-copy")
    def signed_copy(self, request: Request, pk: str) -> HttpResponseBase:
        return stored_file_response(self.get_object())


class OrderRevocationSerializer(RecordSerializer):
    round = serializers.IntegerField(source="adoption.edition.round_id", read_only=True)

    class Meta:
        model = Revocation
        fields = read_only_fields = ["id", "round", "adoption", "number", "day", "sha256"]


class RevocationViewSet(ReadOnlyViewSet):
    """Le revoche delle ordinanze."""

    queryset = Revocation.objects.select_related("adoption__edition").defer(*(f"adoption__{each}" for each in BULKY))
    serializer_class = OrderRevocationSerializer
    read_roles = (*STAFF, *TERRITORIAL)

    @extend_schema(responses=FILE)
    @action(["GET"], detail=True, url_path="signed-copy")
    def signed_copy(self, request: Request, pk: str) -> HttpResponseBase:
        return stored_file_response(self.get_object())


class OrderObligationSerializer(RecordSerializer):
    round = serializers.IntegerField(source="edition.round_id", read_only=True)
    duty = serializers.CharField(read_only=True)
    order = serializers.CharField(source="edition.binding_adoption", read_only=True, help_text="L'ordinanza adottata.")
    order_number = serializers.CharField(source="edition.binding_adoption.number", read_only=True)
    order_day = serializers.DateField(source="edition.binding_adoption.day", read_only=True)
    binds_from = serializers.DateField(
        read_only=True, allow_null=True, help_text="Da quando la potenza ordinata è quella autorizzata."
    )
    state = serializers.ChoiceField(ObligationState.choices, read_only=True)
    exceeded_on = serializers.DateField(
        read_only=True,
        allow_null=True,
        help_text="Il giorno della verifica che lo ha trovato superato.",
    )

    class Meta:
        model = Obligation
        fields = read_only_fields = [
            "id",
            "round",
            "source",
            "name",
            "impianto",
            "gestore",
            "duty",
            "factor",
            "reduction_db",
            "allowed_power_w",
            "new_configuration",
            "term_days",
            "notified_on",
            "due_on",
            "defaulted_on",
            "completed_on",
            "declared_power_w",
            "declaration",
            "superseded_on",
            "revoked_on",
            "order",
            "order_number",
            "order_day",
            "binds_from",
            "state",
            "exceeded_on",
        ]


class OrderNotificationSerializer(StrictSerializer):
    day = serializers.DateField()


class OrderExtensionSerializer(StrictSerializer):
    due_on = serializers.DateField()
    reason = serializers.CharField(max_length=2000)


class OrderCompletionSerializer(StrictSerializer):
    day = serializers.DateField()
    power_w = serializers.FloatField(required=False, min_value=0, max_value=1e7)
    declaration = serializers.CharField(required=False, allow_blank=True, max_length=2000)


class ObligationViewSet(ReadOnlyViewSet):
    """Ciò che un'ordinanza chiede a ogni sorgente. Un gestore vede solo i propri obblighi."""

    queryset = (
        Obligation.objects.select_related("edition__round__case").prefetch_related("edition__adoptions").defer(*BULKY)
    )
    serializer_class = OrderObligationSerializer
    filterset_class = ObligationFilters
    read_roles = EVERYONE
    write_roles = (*ARPA, Role.AUTHORITY)

    def get_serializer(self, *args: Any, **kwargs: Any) -> Any:
        if args:
            mark_breaches(self.user, args[0] if kwargs.get("many") else args[:1])
        return super().get_serializer(*args, **kwargs)

    @extend_schema(request=OrderNotificationSerializer)
    @action(["POST"], detail=True)
    def notify(self, request: Request, pk: str) -> Response:
        obligations.record_notification(self.user, [self.get_object()], **self.validated(OrderNotificationSerializer))
        return self.reread_response()

    @extend_schema(request=OrderExtensionSerializer)
    @action(["POST"], detail=True)
    def extend(self, request: Request, pk: str) -> Response:
        obligations.extend_term(self.user, self.get_object(), **self.validated(OrderExtensionSerializer))
        return self.reread_response()

    @extend_schema(request=OrderCompletionSerializer)
    @action(["POST"], detail=True, write_roles=(*ARPA, Role.AUTHORITY, Role.GESTORE))
    def complete(self, request: Request, pk: str) -> Response:
        obligations.declare_completion(self.user, self.get_object(), **self.validated(OrderCompletionSerializer))
        return self.reread_response()
