from django.urls import path

from apps.overview.views import guide, home, public_map, site, statistics

app_name = "overview"

urlpatterns = [
    path("", home.home, name="home"),
    path("guida/", guide.guide, name="guide"),
    path("statistiche/", statistics.statistics, name="statistics"),
    path("siti/<int:pk>/", site.site_page, name="site"),
    path("mappa-pubblica/", public_map.public_map, name="public-map"),
]
