"""The API's routes for this app."""

from apps.common.api import Router
from apps.forecasts.api.batches import BatchViewSet
from apps.forecasts.api.forecasts import ForecastViewSet
from apps.forecasts.api.held_rules import HeldRuleViewSet
from apps.forecasts.api.prechecks import PrecheckViewSet
from apps.forecasts.api.spectrum_shares import ShareIncreaseViewSet, SpectrumShareViewSet

router = Router()
router.register("forecasts", ForecastViewSet)
router.register("forecast-batches", BatchViewSet, basename="forecast-batch")
router.register("held-rules", HeldRuleViewSet, basename="held-rule")
router.register("prechecks", PrecheckViewSet, basename="precheck")
router.register("spectrum-shares", SpectrumShareViewSet, basename="spectrum-share")
router.register("share-increases", ShareIncreaseViewSet, basename="share-increase")

urlpatterns = router.urls
