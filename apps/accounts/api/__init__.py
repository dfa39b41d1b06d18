"""The API's routes for this app."""

from django.urls import path

from apps.accounts.api.agency import AgencyLogoViewSet, AgencyViewSet
from apps.accounts.api.organisations import BodyViewSet, ComuneViewSet, GestoreViewSet
from apps.accounts.api.users import AuditEventViewSet, UserViewSet
from apps.common.api import Router

router = Router()
router.register("audit-events", AuditEventViewSet)
router.register("bodies", BodyViewSet)
router.register("comuni", ComuneViewSet)
router.register("gestori", GestoreViewSet)
router.register("users", UserViewSet)

urlpatterns = [
    *router.urls,
    path("agency/", AgencyViewSet.as_view({"get": "retrieve", "patch": "partial_update"}), name="agency"),
    path(
        "agency/logo/",
        AgencyLogoViewSet.as_view({"get": "retrieve", "put": "update", "delete": "destroy"}),
        name="agency-logo",
    ),
]
