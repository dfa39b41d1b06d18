"""The operators' proposals in the API."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.roles import ARPA, EVERYONE, Role
from apps.accounts.viewsets import ReadOnlyViewSet
from apps.catasto.models import Configuration
from apps.common.api import RecordSerializer, StrictSerializer, VisibleRelatedField
from apps.risanamenti.api.cases import RisanamentoReasonSerializer
from apps.risanamenti.api.plans import ReductionPlanSerializer
from apps.risanamenti.filters import ProposalFilters
from apps.risanamenti.models import Proposal, Round
from apps.risanamenti.models.proposals import AGREED_METHODS
from apps.risanamenti.selectors import alternatives
from apps.risanamenti.selectors.discretion import mask_of, proposal_texts
from apps.risanamenti.services import proposals


class AgreementPartySerializer(serializers.Serializer[Any]):
    party = serializers.CharField()
    name = serializers.CharField()
    agrees = serializers.BooleanField(allow_null=True, help_text="Nullo finché non risponde.")


class AgreementSerializer(RecordSerializer):
    consents = serializers.SerializerMethodField()

    class Meta:
        model = Proposal
        fields = read_only_fields = [
            "id",
            "round",
            "method",
            "reasons",
            "gestore",
            "created_at",
            "sufficient",
            "consents",
            "state",
            "decided_on",
            "decision",
        ]

    @cached_property
    def _masks(self) -> dict[int, Callable[[str], str]]:
        """By round, so that a list reads each of them once."""
        return {}

    def to_representation(self, instance: Proposal) -> Any:
        data = super().to_representation(instance)
        if gestore_id := self.context["request"].user.gestore_id:
            masks = self._masks
            if instance.round_id not in masks:
                masks[instance.round_id] = mask_of(instance.round.case_id)
            data |= proposal_texts(gestore_id, instance, masks[instance.round_id])
        return data

    @extend_schema_field(AgreementPartySerializer(many=True))
    def get_consents(self, proposal: Proposal) -> list[dict[str, Any]]:
        return [
            {"party": party.key, "name": party.holder, "agrees": consent and consent.agrees}
            for party, consent in proposal.standing_consents()
        ]


class AgreementProposingSerializer(StrictSerializer):
    round = VisibleRelatedField(queryset=Round.objects.all())
    method = serializers.ChoiceField(AGREED_METHODS)
    reasons = serializers.CharField(max_length=5000)
    factors = serializers.DictField(
        child=serializers.FloatField(), required=False, help_text="Per chiave di sorgente; se manca vale 1."
    )
    configurations = VisibleRelatedField(queryset=Configuration.objects.all(), many=True, required=False)


class AgreementConsentSerializer(StrictSerializer):
    agrees = serializers.BooleanField()
    party = serializers.CharField(required=False, max_length=40, help_text="Solo per l'agenzia.")
    evidence = serializers.CharField(required=False, max_length=300, help_text="Solo per l'agenzia.")


class ProposalViewSet(ReadOnlyViewSet):
    """Le alternative all'Allegato C proposte dai gestori."""

    queryset = Proposal.objects.prefetch_related("consents").defer("plan_json", "terms_json")
    serializer_class = AgreementSerializer
    filterset_class = ProposalFilters
    read_roles = EVERYONE
    write_roles = (*ARPA, Role.GESTORE)

    @extend_schema(request=AgreementProposingSerializer, responses={201: AgreementSerializer})
    def create(self, request: Request) -> Response:
        proposal = proposals.propose(self.user, **self.validated(AgreementProposingSerializer))
        return Response(self.get_serializer(proposal).data, status.HTTP_201_CREATED)

    @extend_schema(responses=ReductionPlanSerializer)
    @action(["GET"], detail=True)
    def plan(self, request: Request, pk: str) -> Response:
        proposal = self.get_object()
        return Response(
            ReductionPlanSerializer(alternatives.seen_by(self.user, proposal.evaluation, proposal.plan)).data
        )

    @extend_schema(request=AgreementConsentSerializer)
    @action(["POST"], detail=True)
    def consent(self, request: Request, pk: str) -> Response:
        proposals.record_consent(self.user, self.get_object(), **self.validated(AgreementConsentSerializer))
        return self.reread_response()

    @extend_schema(request=None)
    @action(["POST"], detail=True, write_roles=(Role.RESPONSABILE,))
    def accept(self, request: Request, pk: str) -> Response:
        proposals.accept_proposal(self.user, self.get_object())
        return self.reread_response()

    @extend_schema(request=RisanamentoReasonSerializer)
    @action(["POST"], detail=True, write_roles=(Role.RESPONSABILE,))
    def reject(self, request: Request, pk: str) -> Response:
        proposals.reject_proposal(self.user, self.get_object(), self.validated(RisanamentoReasonSerializer)["reason"])
        return self.reread_response()

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def withdraw(self, request: Request, pk: str) -> Response:
        proposals.withdraw_proposal(self.user, self.get_object())
        return self.reread_response()
