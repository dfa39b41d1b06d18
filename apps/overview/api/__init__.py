"""The API's routes for this app."""

from django.urls import path

from apps.common.api import Router
from apps.overview.api.index import IndexView
from apps.overview.api.public_map import PublicMapView
from apps.overview.api.statistics import StatisticsView

router = Router()

urlpatterns = [
    path("", IndexView.as_view(), name="index"),
    *router.urls,
    path("public-map/", PublicMapView.as_view(), name="public-map"),
    path("statistics/", StatisticsView.as_view(), name="statistics"),
]
