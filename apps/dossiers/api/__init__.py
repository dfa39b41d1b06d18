"""The API's routes for this app."""

from django.urls import path

from apps.common.api import Router
from apps.dossiers.api.contradictions import ContradictionViewSet
from apps.dossiers.api.dossiers import AttachmentViewSet, DossierViewSet, ImpiantoNoticeViewSet
from apps.dossiers.api.drafts import DraftAttachmentViewSet, DraftPlaceViewSet, DraftViewSet
from apps.dossiers.api.fees import FeeViewSet
from apps.dossiers.api.notices import FiledFactsViewSet, TriageViewSet
from apps.dossiers.api.pareri import ParereDraftViewSet, ParereViewSet, ParereWordingView
from apps.dossiers.api.roofs import LockedRoofViewSet

router = Router()
router.register("dossier-drafts", DraftViewSet, "dossier-draft")
router.register("dossier-draft-places", DraftPlaceViewSet, "dossier-draft-place")
router.register("dossier-draft-attachments", DraftAttachmentViewSet, "dossier-draft-attachment")
router.register("dossier-notices", TriageViewSet, "dossier-notice")
router.register("dossiers", FiledFactsViewSet, "dossier-filed")
router.register("dossiers", DossierViewSet, "dossier")
router.register("dossiers", ParereDraftViewSet, "dossier-parere")
router.register("dossiers", ContradictionViewSet, "dossier-doubts")
router.register("dossier-attachments", AttachmentViewSet, "dossier-attachment")
router.register("dossier-fees", FeeViewSet, "dossier-fee")
router.register("impianti", ImpiantoNoticeViewSet, "dossier-impianto")
router.register("locked-roofs", LockedRoofViewSet, "locked-roof")
router.register("pareri", ParereViewSet, "parere")

urlpatterns = [*router.urls, path("parere-wording/", ParereWordingView.as_view(), name="parere-wording")]
