from django.urls import path

from apps.overview.views import home, site

app_name = "overview"

urlpatterns = [
    path("", home.home, name="home"),
    path("siti/<int:pk>/", site.site_page, name="site"),
]
