"""The API's routes for this app."""

from apps.accounts.api.organisations import GestoreViewSet
from apps.common.api import Router

router = Router()
router.register("gestori", GestoreViewSet)

urlpatterns = router.urls
