from django.urls import path

from apps.catasto.radio import urls as radio
from apps.catasto.views import position

app_name = "catasto"

urlpatterns = [
    *radio.urlpatterns,
    path("posizione/", position.position, name="position"),
]
