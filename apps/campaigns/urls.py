from django.urls import path

from apps.campaigns import survey_urls
from apps.campaigns.views import campaigns, carriers, evaluations, points, sources

app_name = "campaigns"

urlpatterns = [
    path("campagne/", campaigns.campaign_list, name="list"),
    path("campagne/nuova/", campaigns.campaign_create, name="create"),
    path("campagne/valuta/", evaluations.evaluate_many, name="evaluate-many"),
    path("campagne/<int:pk>/", campaigns.campaign_detail, name="detail"),
    path("campagne/<int:pk>/modifica/", campaigns.campaign_edit, name="edit"),
    path("campagne/<int:pk>/elimina/", campaigns.campaign_delete, name="delete"),
    path("campagne/<int:pk>/pubblica/", campaigns.campaign_publish, name="publish"),
    path("campagne/<int:pk>/valuta/", evaluations.evaluate_one, name="evaluate"),
    path("campagne/<int:pk>/importa/", carriers.carriers_import, name="import"),
    path("campagne/<int:pk>/catasto/", carriers.carriers_match, name="match"),
    path("campagne/<int:pk>/sorgenti/nuova/", sources.source_create, name="source-create"),
    path("campagne/<int:pk>/sorgenti/allinea/", sources.sources_align, name="sources-align"),
    path("campagne/<int:pk>/punti/nuovo/", points.point_create, name="point-create"),
    path("campagne/sorgenti/<int:pk>/", sources.source_edit, name="source-edit"),
    path("campagne/sorgenti/<int:pk>/elimina/", sources.source_delete, name="source-delete"),
    path("campagne/punti/<int:pk>/", points.point_sheet, name="point"),
    path("campagne/punti/<int:pk>/verifica/", points.point_advice, name="point-advice"),
    path("campagne/punti/<int:pk>/modifica/", points.point_edit, name="point-edit"),
    path("campagne/punti/<int:pk>/elimina/", points.point_delete, name="point-delete"),
    path("campagne/portanti/<int:pk>/", carriers.carrier_edit, name="carrier-edit"),
    path("campagne/valutazioni/<int:pk>/", evaluations.evaluation_detail, name="evaluation"),
    *survey_urls.urlpatterns,
]
