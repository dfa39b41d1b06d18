"""Cases, their timeline and the order's wording in the API."""

from typing import Any

from django.db.models import Prefetch, QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.roles import ARPA, EVERYONE
from apps.accounts.viewsets import ReadOnlyViewSet
from apps.campaigns.models import Evaluation
from apps.common.api import RecordSerializer, StrictSerializer, VisibleRelatedField
from apps.documents.api.wording import ActWordingSerializer, ActWordingView
from apps.risanamenti.filters import CaseFilters
from apps.risanamenti.models import Case, Event, Round, Wording
from apps.risanamenti.selectors.discretion import timeline_for
from apps.risanamenti.services import cases


def _visible_rounds(user: Any) -> QuerySet[Round]:
    return Round.objects.visible_to(user).only("case").order_by("number")


class RisanamentoSerializer(RecordSerializer):
    site_name = serializers.CharField(source="site.name", read_only=True)
    rounds = serializers.SerializerMethodField(help_text="Gli id delle fasi che puoi vedere, dalla prima all'ultima.")

    class Meta:
        model = Case
        fields = read_only_fields = [
            *("id", "site", "site_name", "state", "round_number", "opened_on", "closed_on", "rounds")
        ]

    def get_rounds(self, case: Case) -> list[int]:
        rounds = getattr(case, "visible_rounds", None)
        if rounds is None:
            rounds = _visible_rounds(self.context["request"].user).filter(case=case)
        return [each.pk for each in rounds]


class ArchivedRisanamentoSerializer(RisanamentoSerializer):
    standing_orders = serializers.SerializerMethodField(
        help_text="Le ordinanze che restano in vigore, con i loro limiti."
    )

    class Meta:
        model = Case
        fields = read_only_fields = [*RisanamentoSerializer.Meta.fields, "standing_orders"]

    def get_standing_orders(self, case: Case) -> list[str]:
        return [str(each) for each in cases.orders_of(case)]


class RisanamentoOpeningSerializer(StrictSerializer):
    evaluation = VisibleRelatedField(queryset=Evaluation.objects.all())


class RisanamentoReasonSerializer(StrictSerializer):
    reason = serializers.CharField(max_length=2000)


class RisanamentoEventSerializer(RecordSerializer):
    class Meta:
        model = Event
        fields = read_only_fields = ["id", "round", "at", "text"]


class CaseViewSet(ReadOnlyViewSet):
    """Un risanamento. Piano e atti sono nelle sue fasi, `rounds`: /risanamento-rounds/{id}/."""

    queryset = Case.objects.select_related("site")
    serializer_class = RisanamentoSerializer
    filterset_class = CaseFilters
    read_roles = EVERYONE
    write_roles = ARPA

    def get_queryset(self) -> Any:
        rounds = Prefetch("rounds", _visible_rounds(self.request.user), "visible_rounds")
        return super().get_queryset().prefetch_related(rounds)

    @extend_schema(request=RisanamentoOpeningSerializer, responses={201: RisanamentoSerializer})
    def create(self, request: Request) -> Response:
        """Apre il risanamento su una valutazione aggiornata che richiede la riduzione."""
        case = cases.open_case(self.user, **self.validated(RisanamentoOpeningSerializer))
        return Response(self.get_serializer(case).data, status.HTTP_201_CREATED)

    @extend_schema(request=RisanamentoReasonSerializer, responses=ArchivedRisanamentoSerializer)
    @action(["POST"], detail=True)
    def archive(self, request: Request, pk: str) -> Response:
        """Archivia. Uno schema non adottato è ritirato con un atto; le ordinanze adottate restano in vigore."""
        case = cases.archive_case(self.user, self.get_object(), **self.validated(RisanamentoReasonSerializer))
        return Response(ArchivedRisanamentoSerializer(case, context=self.get_serializer_context()).data)

    @extend_schema(responses=RisanamentoEventSerializer(many=True), filters=False)
    @action(["GET"], detail=True, pagination_class=None)
    def timeline(self, request: Request, pk: str) -> Response:
        case = self.get_object()
        events = timeline_for(self.user, Event.objects.visible_to(self.user).filter(round__case=case), case.pk)
        return Response(RisanamentoEventSerializer(events, many=True).data)


class OrderWordingSerializer(ActWordingSerializer):
    pass


class WordingView(ActWordingView):
    """I testi dell'ordinanza."""

    kind = Wording
    serializer_class = OrderWordingSerializer
