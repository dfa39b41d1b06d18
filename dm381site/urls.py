"""Pages have Italian addresses; the API, under /api/v1/, has English ones."""

from django.urls import include, path
from drf_spectacular.views import SpectacularSwaggerSplitView

from apps.accounts.access import public
from apps.overview.api.status import StatusView
from dm381site.api_schema import SchemaView

APPS = [
    "accounts",
    "jobs",
    "documents",
    "catasto",
    "campaigns",
    "forecasts",
    "dossiers",
    "risanamenti",
    "privacy",
    "overview",
]

api = [path("", include(f"apps.{app}.api")) for app in APPS]

urlpatterns = [
    *(path("", include(f"apps.{app}.urls")) for app in APPS),
    path("api/v1/", include((api, "api"))),
    path("status", public(StatusView.as_view()), name="api-status"),
    path("api/schema/", public(SchemaView.as_view()), name="api-schema"),
    path("api/", public(SpectacularSwaggerSplitView.as_view(url_name="api-schema")), name="api-docs"),
]

handler400 = "apps.common.error_pages.bad_request"
handler403 = "apps.common.error_pages.forbidden"
handler404 = "apps.common.error_pages.not_found"
handler500 = "apps.common.error_pages.server_error"
