"""The API's routes for this app."""

from apps.campaigns.api import survey
from apps.campaigns.api.campaigns import CampaignViewSet, EvaluationViewSet
from apps.campaigns.api.readings import BroadbandReadingViewSet, NarrowbandReadingViewSet, PointViewSet, SourceViewSet
from apps.common.api import Router

router = Router()
router.register("campaigns", CampaignViewSet)
router.register("campaign-sources", SourceViewSet, "campaign-source")
router.register("campaign-points", PointViewSet, "campaign-point")
router.register("broadband-readings", BroadbandReadingViewSet, "broadband-reading")
router.register("narrowband-readings", NarrowbandReadingViewSet, "narrowband-reading")
router.register("evaluations", EvaluationViewSet)

urlpatterns = [*router.urls, *survey.urlpatterns]
