"""The API's routes for this app."""

from django.urls import path

from apps.common.api import Router
from apps.risanamenti.api.cases import CaseViewSet, WordingView
from apps.risanamenti.api.obligations import AdoptionViewSet, ObligationViewSet, RevocationViewSet
from apps.risanamenti.api.proposals import ProposalViewSet
from apps.risanamenti.api.rounds import RoundViewSet

router = Router()
router.register("risanamenti", CaseViewSet, "risanamento")
router.register("risanamento-rounds", RoundViewSet, "risanamento-round")
router.register("risanamento-adoptions", AdoptionViewSet, "risanamento-adoption")
router.register("risanamento-revocations", RevocationViewSet, "risanamento-revocation")
router.register("risanamento-obligations", ObligationViewSet, "risanamento-obligation")
router.register("risanamento-proposals", ProposalViewSet, "risanamento-proposal")

urlpatterns = [*router.urls, path("order-wording/", WordingView.as_view(), name="order-wording")]
