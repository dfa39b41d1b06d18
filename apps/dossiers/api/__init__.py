"""The API's routes for this app."""

from apps.common.api import Router

router = Router()

urlpatterns = router.urls
