"""Filed dossiers in the API, and each party's steps."""

from collections.abc import Callable
from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.roles import ARPA, EVERYONE, Role
from apps.accounts.viewsets import ReadOnlyViewSet, ViewSet
from apps.catasto.models import Impianto
from apps.common.downloads import stored_file_response
from apps.common.schema import FILE
from apps.dossiers.api import serializers as bodies
from apps.dossiers.filters import DossierFilters
from apps.dossiers.models import Attachment, Dossier
from apps.dossiers.selectors.withheld_words import opinions_for
from apps.dossiers.services import comune_steps, decisions, review, works

GESTORI = (Role.GESTORE,)
WHOLE_LIST: dict[str, Any] = {"pagination_class": None, "filter_backends": ()}


class DossierViewSet(ReadOnlyViewSet):
    """Istanze presentate: prima quelle che attendono il parere, dal termine più vicino."""

    queryset = Dossier.objects.by_urgency()
    serializer_class = bodies.DossierSerializer
    filterset_class = DossierFilters
    read_roles = EVERYONE
    write_roles = ARPA

    def _step(self, service: Callable[..., Dossier], body: Any = None) -> Response:
        dossier = self.get_object()
        return Response(self.get_serializer(service(self.user, dossier, **(self.validated(body) if body else {}))).data)

    @extend_schema(responses=bodies.DossierVersionSerializer(many=True))
    @action(detail=True, **WHOLE_LIST)
    def versions(self, request: Request, pk: str) -> Response:
        """Ciò che è stato presentato, con luoghi, allegati e differenze."""
        rows = self.get_object().versions.prefetch_related("places", "attachments")
        return Response(bodies.DossierVersionSerializer(rows, many=True).data)

    @extend_schema(responses=bodies.DossierStepSerializer(many=True))
    @action(detail=True, **WHOLE_LIST)
    def timeline(self, request: Request, pk: str) -> Response:
        return Response(bodies.DossierStepSerializer(self.get_object().steps.all(), many=True).data)

    @extend_schema(methods=["get"], responses=bodies.AslOpinionSerializer(many=True))
    @extend_schema(methods=["post"], request=bodies.AslOpinionSerializer, responses={201: bodies.AslOpinionSerializer})
    @action(detail=True, methods=["get", "post"], write_roles=(Role.ASL,), **WHOLE_LIST)
    def opinions(self, request: Request, pk: str) -> Response:
        """Le valutazioni della ASL."""
        dossier = self.get_object()
        if request.method != "POST":
            return Response(bodies.AslOpinionSerializer(opinions_for(self.user, dossier), many=True).data)
        opinion = review.add_opinion(self.user, dossier, **self.validated(bodies.AslOpinionSerializer))
        return Response(bodies.AslOpinionSerializer(opinion).data, status.HTTP_201_CREATED)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"], url_path="take-charge")
    def take_charge(self, request: Request, pk: str) -> Response:
        return self._step(review.take_charge)

    @extend_schema(request=bodies.DossierTextSerializer)
    @action(detail=True, methods=["post"], url_path="request-documents")
    def request_documents(self, request: Request, pk: str) -> Response:
        """Una volta sola, entro `request_due`. Emette la richiesta, la mette in coda e riapre la bozza del gestore."""
        return self._step(review.request_documents, bodies.DossierTextSerializer)

    @extend_schema(request=bodies.PlaceReviewSerializer, responses=bodies.DeclaredPlaceSerializer(many=True))
    @action(detail=True, methods=["post"], url_path="review-places", **WHOLE_LIST)
    def review_places(self, request: Request, pk: str) -> Response:
        """Accoglie come ricettori del catasto i luoghi di una versione, oppure li esclude. Elenca gli ultimi."""
        dossier = self.get_object()
        review.review_places(self.user, dossier, **self.validated(bodies.PlaceReviewSerializer))
        return Response(bodies.DeclaredPlaceSerializer(dossier.latest_version().places.all(), many=True).data)

    @extend_schema(request=bodies.DossierDecisionSerializer)
    @action(detail=True, methods=["post"], write_roles=decisions.DECIDERS)
    def authorise(self, request: Request, pk: str) -> Response:
        """Del Comune. L'agenzia la registra solo per un Comune che non ha utenti."""
        self._require_decider()
        return self._step(decisions.authorise, bodies.DossierDecisionSerializer)

    @extend_schema(request=bodies.DossierDecisionSerializer)
    @action(detail=True, methods=["post"], write_roles=decisions.DECIDERS)
    def refuse(self, request: Request, pk: str) -> Response:
        """Del Comune. L'agenzia lo registra solo per un Comune che non ha utenti."""
        self._require_decider()
        return self._step(decisions.refuse, bodies.DossierDecisionSerializer)

    def _require_decider(self) -> None:
        decisions.require_decider(self.user, self.get_object())

    @extend_schema(request=bodies.DossierDatedTextSerializer)
    @action(detail=True, methods=["post"], url_path="comune-request", write_roles=decisions.DECIDERS)
    def comune_request(self, request: Request, pk: str) -> Response:
        """Le integrazioni chieste dal Comune, che sospendono il suo termine."""
        self._require_decider()
        return self._step(comune_steps.record_request, bodies.DossierDatedTextSerializer)

    @extend_schema(request=bodies.DossierDaySerializer)
    @action(detail=True, methods=["post"], url_path="comune-answer", write_roles=decisions.DECIDERS)
    def comune_answer(self, request: Request, pk: str) -> Response:
        """Il giorno in cui le integrazioni sono arrivate al Comune."""
        self._require_decider()
        return self._step(comune_steps.record_answer, bodies.DossierDaySerializer)

    @extend_schema(request=bodies.DossierDissentSerializer)
    @action(detail=True, methods=["post"], write_roles=decisions.DECIDERS)
    def dissent(self, request: Request, pk: str) -> Response:
        """Il dissenso motivato che impedisce il silenzio assenso."""
        self._require_decider()
        return self._step(comune_steps.record_dissent, bodies.DossierDissentSerializer)

    @extend_schema(request=bodies.DossierDatedTextSerializer)
    @action(detail=True, methods=["post"], url_path="refusal-notice", write_roles=decisions.DECIDERS)
    def refusal_notice(self, request: Request, pk: str) -> Response:
        """Il preavviso di diniego, dal giorno in cui il gestore lo riceve."""
        self._require_decider()
        return self._step(comune_steps.record_warning, bodies.DossierDatedTextSerializer)

    @extend_schema(request=bodies.DossierReplySerializer)
    @action(detail=True, methods=["post"], write_roles=(*GESTORI, *decisions.DECIDERS))
    def reply(self, request: Request, pk: str) -> Response:
        """Le osservazioni del gestore sul preavviso di diniego."""
        comune_steps.require_replier(self.user, self.get_object())
        return self._step(comune_steps.record_reply, bodies.DossierReplySerializer)

    @extend_schema(request=bodies.DossierBuiltSerializer)
    @action(detail=True, methods=["post"], write_roles=decisions.DECIDERS)
    def built(self, request: Request, pk: str) -> Response:
        """Le opere sono state realizzate entro `build_due`."""
        works.require_checker(self.user, self.get_object())
        return self._step(works.record_built, bodies.DossierBuiltSerializer)

    @extend_schema(request=bodies.DossierLapseSerializer)
    @action(detail=True, methods=["post"], write_roles=decisions.DECIDERS)
    def lapse(self, request: Request, pk: str) -> Response:
        """La decadenza, dopo `build_due`."""
        works.require_checker(self.user, self.get_object())
        return self._step(works.record_lapse, bodies.DossierLapseSerializer)

    @extend_schema(request=bodies.DossierActivationSerializer)
    @action(detail=True, methods=["post"], write_roles=decisions.FILERS)
    def activate(self, request: Request, pk: str) -> Response:
        """Del gestore. L'agenzia la registra se ha trascritto la pratica, o se il gestore non ha utenti."""
        decisions.require_filer(self.user, self.get_object())
        return self._step(decisions.notify_activation, bodies.DossierActivationSerializer)

    @extend_schema(request=bodies.DossierNoteSerializer)
    @action(detail=True, methods=["post"], write_roles=decisions.FILERS)
    def withdraw(self, request: Request, pk: str) -> Response:
        """Del gestore. L'agenzia lo registra se ha trascritto la pratica, o se il gestore non ha utenti."""
        decisions.require_filer(self.user, self.get_object())
        return self._step(decisions.withdraw, bodies.DossierNoteSerializer)


class AttachmentViewSet(ViewSet):
    queryset = Attachment.objects.all()
    filter_backends = ()
    read_roles = EVERYONE

    @extend_schema(responses=FILE)
    @action(detail=True)
    def file(self, request: Request, pk: str) -> HttpResponseBase:
        return stored_file_response(self.get_object())


class ImpiantoNoticeViewSet(ViewSet):
    queryset = Impianto.objects.all()
    filter_backends = ()
    write_roles = GESTORI

    @extend_schema(request=bodies.DossierDaySerializer, responses={204: None})
    @action(detail=True, methods=["post"])
    def decommission(self, request: Request, pk: str) -> Response:
        """Il gestore comunica che il proprio impianto non trasmette più."""
        decisions.decommission(self.user, self.get_object(), **self.validated(bodies.DossierDaySerializer))
        return Response(status=status.HTTP_204_NO_CONTENT)
