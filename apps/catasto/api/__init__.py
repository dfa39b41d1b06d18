"""The API's routes for this app."""

from apps.catasto.radio import api as radio
from apps.common.api import Router

router = Router()

urlpatterns = router.urls + radio.urlpatterns
