from django.urls import path

from apps.catasto.radio import urls as radio
from apps.catasto.views import configurations, geodata, impianti, imports, maps, position, receptors, sites

app_name = "catasto"

CONFIGURATION = "impianti/configurazioni/<int:pk>/"

urlpatterns = [
    path("posizione/", position.position, name="position"),
    path("siti/", sites.site_list, name="site-list"),
    path("siti/nuovo/", sites.site_edit, name="site-new"),
    path("siti/<int:pk>/modifica/", sites.site_edit, name="site-edit"),
    path("siti/<int:pk>/elimina/", sites.site_delete, name="site-delete"),
    path("impianti/", impianti.impianto_list, name="impianto-list"),
    path("impianti/nuovo/", impianti.impianto_new, name="impianto-new"),
    path("impianti/<int:pk>/", impianti.impianto_page, name="impianto"),
    path("impianti/<int:pk>/modifica/", impianti.impianto_edit, name="impianto-edit"),
    path("impianti/<int:pk>/elimina/", impianti.impianto_delete, name="impianto-delete"),
    path("impianti/<int:pk>/nuova-configurazione/", configurations.configuration_new, name="configuration-new"),
    path(f"{CONFIGURATION}modifica/", configurations.configuration_edit, name="configuration-edit"),
    path(f"{CONFIGURATION}elimina/", configurations.configuration_delete, name="configuration-delete"),
    path(f"{CONFIGURATION}passo/<slug:action>/", configurations.configuration_step, name="configuration-step"),
    path(f"{CONFIGURATION}limita/", configurations.limit_new, name="limit-new"),
    path("impianti/limitazioni/<int:pk>/<slug:action>/", configurations.limit_step, name="limit-step"),
    path("ricettori/", receptors.receptor_list, name="receptor-list"),
    path("ricettori/nuovo/", receptors.receptor_edit, name="receptor-new"),
    path("ricettori/<int:pk>/", receptors.receptor_page, name="receptor"),
    path("ricettori/<int:pk>/modifica/", receptors.receptor_edit, name="receptor-edit"),
    path("ricettori/<int:pk>/elimina/", receptors.receptor_delete, name="receptor-delete"),
    path("mappa/", maps.map_page, name="map"),
    path("mappa/siti/", maps.map_sites, name="map-sites"),
    path("mappa/siti/<int:pk>/", maps.map_site, name="map-site"),
    path("mappa/dintorni/", maps.map_details, name="map-details"),
    path("importazioni/", imports.import_page, name="import"),
    path("importazioni/<int:pk>/", imports.import_detail, name="import-detail"),
    path("importazioni/<int:pk>/conferma/", imports.import_confirm, name="import-confirm"),
    path("importazioni/<int:pk>/scartate.<slug:extension>", imports.import_rejected, name="import-rejected"),
    path("importazioni/comuni/<int:pk>/", imports.comune_match, name="comune-match"),
    path("gestori/<int:pk>/unisci/", imports.gestore_merge, name="gestore-merge"),
    path("importazioni/servizi/<int:pk>/", imports.service_assign, name="service-assign"),
    path("cartografia/", geodata.geodata_page, name="geodata"),
    path("cartografia/edifici/carica/", geodata.buildings_upload, name="buildings-upload"),
    path("cartografia/edifici/<int:pk>/", geodata.building_set, name="building-set"),
    path("cartografia/edifici/<int:pk>/elimina/", geodata.buildings_delete, name="buildings-delete"),
    path("cartografia/terreno/carica/", geodata.terrain_upload, name="terrain-upload"),
    path("cartografia/terreno/<int:pk>/", geodata.terrain_page, name="terrain"),
    path("cartografia/terreno/<int:pk>/elimina/", geodata.terrain_delete, name="terrain-delete"),
    *radio.urlpatterns,
]
