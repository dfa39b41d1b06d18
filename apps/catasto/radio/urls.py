"""These pages' addresses, which the catasto includes under its own namespace."""

from django.urls import path

from apps.catasto.radio import configuration_views, pattern_views

urlpatterns = [
    path("diagrammi/", pattern_views.pattern_list, name="pattern-list"),
    path("diagrammi/carica/", pattern_views.pattern_upload, name="pattern-upload"),
    path("diagrammi/<int:pk>/", pattern_views.pattern_detail, name="pattern"),
    path("diagrammi/<int:pk>/lettura/", pattern_views.pattern_reading, name="pattern-reading"),
    path("diagrammi/<int:pk>/modifica/", pattern_views.pattern_edit, name="pattern-edit"),
    path("diagrammi/<int:pk>/elimina/", pattern_views.pattern_delete, name="pattern-delete"),
    path("diagrammi/<int:pk>/originale/", pattern_views.pattern_original, name="pattern-original"),
    path("diagrammi/<int:pk>/msi/", pattern_views.pattern_msi, name="pattern-msi"),
    path("impianti/configurazioni/<int:pk>/radio/", configuration_views.radio_detail, name="configuration-radio"),
    path(
        "impianti/configurazioni/<int:pk>/radio/modifica/",
        configuration_views.radio_edit,
        name="configuration-radio-edit",
    ),
]
