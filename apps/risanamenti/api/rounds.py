"""A case's rounds in the API: the plan, the acts and each step."""

from typing import Any

from django.http import Http404, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.roles import ARPA, EVERYONE, STAFF, TERRITORIAL, Role
from apps.accounts.viewsets import ReadOnlyViewSet
from apps.campaigns.models import Campaign
from apps.campaigns.services.reports import is_long
from apps.common.api import RecordSerializer, StrictSerializer, VisibleRelatedField
from apps.common.downloads import file_response, stored_file_response
from apps.common.fields import read_upload
from apps.documents.models import Document, Kind
from apps.documents.services.issuing import PDF
from apps.jobs.api import COLLECTING, JobSerializer, accepted
from apps.jobs.errands import file_answer
from apps.jobs.models import Job
from apps.risanamenti.api.cases import RisanamentoReasonSerializer, RisanamentoSerializer
from apps.risanamenti.api.obligations import OrderAdoptionSerializer, OrderRevocationSerializer
from apps.risanamenti.api.plans import AllowanceSerializer, ReductionPlanSerializer
from apps.risanamenti.filters import RoundFilters
from apps.risanamenti.models import Edition, Round
from apps.risanamenti.pdf.order_docx import DOCX
from apps.risanamenti.rules.order_wording import BLANK
from apps.risanamenti.selectors import alternatives, standing_orders
from apps.risanamenti.services import adoption, issuing, proposals, rechecks, withdrawing


class RisanamentoRoundSerializer(RecordSerializer):
    """`campaign`, `evaluation` e `recheck_campaign` sono carte dell'agenzia: gli altri li trovano nulli."""

    evaluation = serializers.IntegerField(source="campaign.evaluation_id", read_only=True, allow_null=True)
    report = serializers.IntegerField(source="edition.report_id", read_only=True, allow_null=True)
    order = serializers.IntegerField(source="edition.order_id", read_only=True, allow_null=True)

    class Meta:
        model = Round
        fields = [
            "id",
            "version",
            "case",
            "number",
            "campaign",
            "evaluation",
            "agreement",
            "report",
            "order",
            "recheck_campaign",
        ]
        extra_kwargs = {"campaign": {"allow_null": True}}

    def to_representation(self, instance: Round) -> Any:
        data = super().to_representation(instance)
        if not self.context["request"].user.is_agency_staff:
            data |= dict.fromkeys(("campaign", "evaluation", "recheck_campaign"))
        return data


def _optional_text(most: int = 2000, help_text: str | None = None) -> serializers.CharField:
    return serializers.CharField(required=False, allow_blank=True, max_length=most, help_text=help_text)


WHY_ANYWAY = "Perché procedere ugualmente. Serve se ci sono segnalazioni: le elenca `cautions`."


class RisanamentoStepCheckSerializer(serializers.Serializer[Any]):
    obstacles = serializers.ListField(child=serializers.CharField(), help_text="Ciò che impedisce il passo.")
    cautions = serializers.ListField(
        child=serializers.CharField(), help_text="Le segnalazioni. Se ce ne sono, il passo richiede `reason`."
    )


class RisanamentoCautionsSerializer(serializers.Serializer[Any]):
    issue = RisanamentoStepCheckSerializer()
    conclude = RisanamentoStepCheckSerializer(allow_null=True, help_text="Nullo senza una campagna di verifica.")


class RisanamentoIssueSerializer(StrictSerializer):
    evaluation = serializers.IntegerField(source="evaluation_id", help_text="La valutazione letta nella fase.")
    version = serializers.IntegerField(source="round_version", help_text="La versione letta della fase.")
    term_days = serializers.IntegerField(required=False, min_value=1, max_value=730)
    protocol_number = _optional_text(40)
    reason = _optional_text(help_text=WHY_ANYWAY)
    correction = _optional_text()
    raw_readings_reason = serializers.CharField(
        required=False,
        allow_blank=True,
        max_length=2000,
        help_text="Perché applicare l'Allegato C alle misure tal quali, senza prima riportare al valore ordinato le "
        "sorgenti che lo superano.",
    )
    urgency = serializers.CharField(
        required=False,
        allow_blank=True,
        max_length=2000,
        help_text="I motivi di un'ordinanza urgente, che omette l'avvio del procedimento. Richiede `term_days`.",
    )
    proceedings = serializers.CharField(
        required=False,
        allow_blank=True,
        max_length=100,
        help_text="Gli estremi della comunicazione di avvio già fatta. Se mancano, ne è emesso lo schema.",
    )


class RisanamentoAdoptingSerializer(StrictSerializer):
    order = VisibleRelatedField(queryset=Document.objects.all(), help_text="Lo schema che è stato adottato.")
    authority = serializers.CharField(required=False, max_length=140, help_text="Solo se le autorità sono più d'una.")
    number = serializers.CharField(max_length=40)
    day = serializers.DateField()
    term_days = serializers.IntegerField(required=False, min_value=1, max_value=730)
    notified_on = serializers.DateField(required=False)
    signed_copy = serializers.FileField()


class RisanamentoRevokingSerializer(StrictSerializer):
    authority = serializers.CharField(required=False, max_length=140, help_text="Solo se le autorità sono più d'una.")
    number = serializers.CharField(max_length=40)
    day = serializers.DateField()
    signed_copy = serializers.FileField()


class RisanamentoWithdrawalSerializer(serializers.Serializer[Any]):
    document = serializers.IntegerField(source="pk", help_text="L'atto di ritiro, in /documents/.")
    reference = serializers.CharField()


class RisanamentoRecheckSerializer(StrictSerializer):
    day = serializers.DateField(required=False, help_text="Per creare la campagna.")
    campaign = VisibleRelatedField(
        queryset=Campaign.objects.all(), required=False, help_text="Per usarne una esistente."
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if len(attrs) != 1:
            raise serializers.ValidationError(_("Indica la data oppure la campagna: una sola delle due."))
        return attrs


class RisanamentoConclusionSerializer(StrictSerializer):
    evaluation = serializers.IntegerField(source="evaluation_id", help_text="La valutazione della verifica.")
    reason = _optional_text(help_text=WHY_ANYWAY)


class RoundViewSet(ReadOnlyViewSet):
    """Una fase di un risanamento. `report` e `order` si scaricano da /documents/."""

    queryset = Round.objects.select_related("case", "campaign", "edition").defer(
        "edition__plan_json", "edition__basis_json"
    )
    serializer_class = RisanamentoRoundSerializer
    filterset_class = RoundFilters
    read_roles = EVERYONE
    write_roles = ARPA

    @extend_schema(responses=ReductionPlanSerializer)
    @action(["GET"], detail=True)
    def plan(self, request: Request, pk: str) -> Response:
        """Il piano emesso; prima dell'emissione, quello della bozza."""
        round = self.get_object()
        papers = issuing.issued_papers(round.edition) if round.edition else issuing.draft_papers(round)
        return Response(ReductionPlanSerializer(papers.reading(self.user.gestore_id).plan).data)

    @extend_schema(responses=ReductionPlanSerializer(many=True), filters=False)
    @action(["GET"], detail=True, pagination_class=None)
    def alternatives(self, request: Request, pk: str) -> Response:
        """L'Allegato C, la riduzione iterativa e quella complessiva minima."""
        round = self.get_object()
        evaluation = proposals.evaluation_for(self.user, round)
        plans = alternatives.computed_plans(self.user, evaluation, standing_orders.allowances_for(round, evaluation))
        return Response(ReductionPlanSerializer(plans, many=True).data)

    @extend_schema(responses=ReductionPlanSerializer)
    @action(["GET"], detail=True, url_path="raw-plan", read_roles=STAFF)
    def raw_plan(self, request: Request, pk: str) -> Response:
        """Il piano che si emetterebbe indicando `raw_readings_reason`."""
        return Response(ReductionPlanSerializer(issuing.draft_papers(self.get_object(), BLANK).plan).data)

    @extend_schema(responses=RisanamentoCautionsSerializer)
    @action(["GET"], detail=True, read_roles=STAFF)
    def cautions(self, request: Request, pk: str) -> Response:
        """Gli ostacoli e le segnalazioni che `issue` e `conclude` troverebbero ora nelle misure."""
        round = self.get_object()
        basis = issuing.draft_papers(round).basis if round.latest_evaluation.plan else None
        issue = {"obstacles": issuing.obstacles(round), "cautions": [*basis.flags, *basis.doubts] if basis else []}
        conclude = rechecks.judge(round) if round.recheck_campaign else None
        return Response(RisanamentoCautionsSerializer({"issue": issue, "conclude": conclude}).data)

    @extend_schema(responses=AllowanceSerializer(many=True), filters=False)
    @action(["GET"], detail=True, url_path="recheck-comparison", pagination_class=None)
    def recheck_comparison(self, request: Request, pk: str) -> Response:
        """Il campo ordinato e quello misurato nella verifica. Fuori dall'agenzia è vuoto finché non è conclusa."""
        found = standing_orders.remeasurement(self.get_object(), self.user)
        return Response(AllowanceSerializer(found.allowances if found else (), many=True).data)

    @extend_schema(parameters=COLLECTING, responses={(200, PDF): OpenApiTypes.BINARY, 202: JobSerializer})
    @action(["GET"], detail=True, url_path="draft-report", read_roles=STAFF)
    def draft_report(self, request: Request, pk: str) -> HttpResponseBase:
        return self._draft(Kind.REPORT)

    @extend_schema(parameters=COLLECTING, responses={(200, PDF): OpenApiTypes.BINARY, 202: JobSerializer})
    @action(["GET"], detail=True, url_path="draft-order", read_roles=STAFF)
    def draft_order(self, request: Request, pk: str) -> HttpResponseBase:
        return self._draft(Kind.ORDER)

    @extend_schema(parameters=COLLECTING, responses={(200, PDF): OpenApiTypes.BINARY, 202: JobSerializer})
    @action(["GET"], detail=True, url_path="draft-proceedings", read_roles=STAFF)
    def draft_proceedings(self, request: Request, pk: str) -> HttpResponseBase:
        """La bozza della comunicazione di avvio del procedimento."""
        return self._draft(Kind.PROCEEDINGS)

    def _draft(self, kind: Kind) -> HttpResponseBase:
        round = self.get_object()
        return file_answer(self.request, issuing.DRAFTING, round, is_slow=is_long(round.campaign), act_kind=kind)

    @extend_schema(
        parameters=[OpenApiParameter("text", str, enum=list(issuing.OTHER_TEXTS))],
        responses={(200, DOCX): OpenApiTypes.BINARY},
    )
    @action(["GET"], detail=True, read_roles=(*STAFF, *TERRITORIAL))
    def docx(self, request: Request, pk: str) -> HttpResponseBase:
        """Lo schema di ordinanza in vigore, come DOCX. Con `text`, l'avviso di avvio o il testo da pubblicare."""
        edition = get_object_or_404(Edition.objects.visible_to(self.user), pk=self.get_object().edition_id)
        if (text := request.query_params.get("text")) is None:
            return stored_file_response(edition)
        if text not in issuing.OTHER_TEXTS:
            raise serializers.ValidationError({"text": _("Scegli tra: %s.") % ", ".join(issuing.OTHER_TEXTS)})
        return file_response(*issuing.docx_of(edition, text), DOCX)

    @extend_schema(
        parameters=[OpenApiParameter("gestore", int, OpenApiParameter.PATH)],
        responses={(200, PDF): OpenApiTypes.BINARY},
    )
    @action(["GET"], detail=True, url_path="extracts/(?P<gestore>[0-9]{1,18})", read_roles=(*STAFF, Role.AUTHORITY))
    def extract(self, request: Request, pk: str, gestore: str) -> HttpResponseBase:
        """La copia dello schema di ordinanza da notificare a un gestore."""
        edition = get_object_or_404(Edition.objects.visible_to(self.user), pk=self.get_object().edition_id)
        return stored_file_response(get_object_or_404(edition.order.copies, gestore=int(gestore)))

    @extend_schema(request=RisanamentoIssueSerializer, responses={201: RisanamentoRoundSerializer, 202: JobSerializer})
    @action(["POST"], detail=True, write_roles=(Role.RESPONSABILE,))
    def issue(self, request: Request, pk: str) -> Response:
        """Emette i due atti, o sostituisce quelli emessi. Con molti gestori risponde 202, con un'elaborazione."""
        round = self.get_object()
        result = issuing.request_issue(self.user, round, issuing.Request(**self.validated(RisanamentoIssueSerializer)))
        if isinstance(result, Job):
            return accepted(result)
        return self.reread_response(status.HTTP_201_CREATED)

    @extend_schema(
        request={"multipart/form-data": RisanamentoAdoptingSerializer}, responses={201: OrderAdoptionSerializer}
    )
    @action(["POST"], detail=True, write_roles=(*ARPA, Role.AUTHORITY))
    def adopt(self, request: Request, pk: str) -> Response:
        round = self.get_object()
        fields = self.validated(RisanamentoAdoptingSerializer)
        edition = round.editions.filter(order=fields.pop("order")).first()
        if edition is None:
            raise Http404
        fields["signed_copy"] = read_upload(fields["signed_copy"], adoption.MAX_SIGNED_BYTES).data
        adopted = adoption.adopt_order(self.user, edition, **fields)
        return Response(OrderAdoptionSerializer(adopted).data, status.HTTP_201_CREATED)

    @extend_schema(request=RisanamentoReasonSerializer, responses={201: RisanamentoWithdrawalSerializer})
    @action(["POST"], detail=True, write_roles=(Role.RESPONSABILE,))
    def withdraw(self, request: Request, pk: str) -> Response:
        """Ritira relazione e schema con un atto numerato. Se l'ordinanza è adottata, ne propone la revoca."""
        round = self.get_object()
        document = withdrawing.withdraw_acts(self.user, round, **self.validated(RisanamentoReasonSerializer))
        return Response(RisanamentoWithdrawalSerializer(document).data, status.HTTP_201_CREATED)

    @extend_schema(
        request={"multipart/form-data": RisanamentoRevokingSerializer}, responses={201: OrderRevocationSerializer}
    )
    @action(["POST"], detail=True, write_roles=(*ARPA, Role.AUTHORITY))
    def revoke(self, request: Request, pk: str) -> Response:
        """Registra la revoca dell'ordinanza, che ne fa cessare obblighi e limiti."""
        round, fields = self.get_object(), self.validated(RisanamentoRevokingSerializer)
        fields["signed_copy"] = read_upload(fields["signed_copy"], adoption.MAX_SIGNED_BYTES).data
        revocation = withdrawing.revoke_order(self.user, round, **fields)
        return Response(OrderRevocationSerializer(revocation).data, status.HTTP_201_CREATED)

    @extend_schema(request=RisanamentoRecheckSerializer)
    @action(["POST"], detail=True)
    def recheck(self, request: Request, pk: str) -> Response:
        round = self.get_object()
        fields = self.validated(RisanamentoRecheckSerializer)
        if "campaign" in fields:
            rechecks.use_as_recheck(self.user, round, fields["campaign"])
        else:
            rechecks.start_recheck(self.user, round, fields["day"])
        return self.reread_response()

    @extend_schema(request=RisanamentoConclusionSerializer, responses=RisanamentoSerializer)
    @action(["POST"], detail=True)
    def conclude(self, request: Request, pk: str) -> Response:
        """Chiude il risanamento, o apre la fase successiva, secondo l'esito della verifica."""
        case = rechecks.conclude_recheck(
            self.user, self.get_object(), **self.validated(RisanamentoConclusionSerializer)
        )
        return Response(RisanamentoSerializer(case, context=self.get_serializer_context()).data)
