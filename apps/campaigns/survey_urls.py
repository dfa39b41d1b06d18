"""The pages of instruments, logs, sweeps, photographs, stations and reports."""

from django.urls import path

from apps.campaigns.views import instruments, logs, reports, stations, sweeps

urlpatterns = [
    path("strumenti/", instruments.instrument_list, name="instrument-list"),
    path("strumenti/nuovo/", instruments.instrument_edit, name="instrument-create"),
    path("strumenti/<int:pk>/", instruments.instrument_detail, name="instrument"),
    path("strumenti/<int:pk>/modifica/", instruments.instrument_edit, name="instrument-edit"),
    path("strumenti/<int:pk>/elimina/", instruments.instrument_delete, name="instrument-delete"),
    path("strumenti/<int:pk>/tarature/nuova/", instruments.calibration_create, name="calibration-create"),
    path("strumenti/tarature/<int:pk>/", instruments.calibration_edit, name="calibration-edit"),
    path("strumenti/tarature/<int:pk>/elimina/", instruments.calibration_delete, name="calibration-delete"),
    path("strumenti/tarature/<int:pk>/certificato/", instruments.calibration_file, name="calibration-file"),
    path("campagne/<int:pk>/registrazioni/carica/", logs.log_upload, name="log-upload"),
    path("campagne/registrazioni/<int:pk>/", logs.log_detail, name="log"),
    path("campagne/registrazioni/<int:pk>/modifica/", logs.log_edit, name="log-edit"),
    path("campagne/registrazioni/<int:pk>/rileggi/", logs.log_reread, name="log-reread"),
    path("campagne/registrazioni/<int:pk>/punto/", logs.log_point, name="log-point"),
    path("campagne/registrazioni/<int:pk>/elimina/", logs.log_delete, name="log-delete"),
    path("campagne/registrazioni/<int:pk>/originale/", logs.log_file, name="log-file"),
    path("campagne/<int:pk>/ricognizioni/nuova/", sweeps.sweep_create, name="sweep-create"),
    path("campagne/ricognizioni/<int:pk>/", sweeps.sweep_edit, name="sweep-edit"),
    path("campagne/ricognizioni/<int:pk>/elimina/", sweeps.sweep_delete, name="sweep-delete"),
    path("campagne/punti/<int:pk>/fotografie/", sweeps.photo_upload, name="photo-upload"),
    path("campagne/fotografie/<int:pk>/", sweeps.photo_file, name="photo"),
    path("campagne/fotografie/<int:pk>/modifica/", sweeps.photo_edit, name="photo-edit"),
    path("campagne/fotografie/<int:pk>/elimina/", sweeps.photo_delete, name="photo-delete"),
    path("campagne/<int:pk>/rapporto/", reports.report_page, name="report"),
    path("campagne/<int:pk>/rapporto/bozza/", reports.report_draft, name="report-draft"),
    path("centraline/", stations.station_list, name="station-list"),
    path("centraline/nuova/", stations.station_edit, name="station-create"),
    path("centraline/<int:pk>/", stations.station_detail, name="station"),
    path("centraline/<int:pk>/modifica/", stations.station_edit, name="station-edit"),
    path("centraline/<int:pk>/elimina/", stations.station_delete, name="station-delete"),
    path("centraline/<int:pk>/chiave/", stations.station_key, name="station-key"),
    path("centraline/<int:pk>/periodo/", stations.station_period, name="station-period"),
    path("centraline/avvisi/<int:pk>/", stations.alert_detail, name="alert"),
]
