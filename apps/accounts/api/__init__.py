"""The API's routes for this app."""

from apps.accounts.api.organisations import BodyViewSet, ComuneViewSet, GestoreViewSet
from apps.accounts.api.users import AuditEventViewSet, UserViewSet
from apps.common.api import Router

router = Router()
router.register("audit-events", AuditEventViewSet)
router.register("bodies", BodyViewSet)
router.register("comuni", ComuneViewSet)
router.register("gestori", GestoreViewSet)
router.register("users", UserViewSet)

urlpatterns = router.urls
