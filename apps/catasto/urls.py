from django.urls import path

from apps.catasto.views import position

app_name = "catasto"

urlpatterns = [
    path("posizione/", position.position, name="position"),
]
