from django.urls import path, re_path

from apps.forecasts.views import batches, forecasts, held_rules, measurements, pictures, spectrum_shares, variants

app_name = "forecasts"

urlpatterns = [
    path("previsioni/", forecasts.forecast_list, name="list"),
    path("previsioni/nuova/", forecasts.forecast_create, name="create"),
    path("previsioni/<int:pk>/", forecasts.forecast_detail, name="detail"),
    path("previsioni/<int:pk>/ricalcola/", forecasts.forecast_again, name="again"),
    path("previsioni/<int:pk>/edifici/", forecasts.place_list, name="places"),
    path("previsioni/<int:pk>/edifici/<slug:key>", forecasts.place_detail, name="place"),
    path("previsioni/<int:pk>/dati/", forecasts.forecast_inputs, name="inputs"),
    path("previsioni/<int:pk>/mappa/", pictures.forecast_map, name="map"),
    re_path(
        r"^previsioni/(?P<pk>[0-9]{1,18})/campo\.(?P<extension>tif|geojson|kml)$",
        pictures.forecast_export,
        name="export",
    ),
    path("previsioni/<int:pk>/sezioni/", pictures.forecast_sections, name="sections"),
    path("previsioni/<int:pk>/varianti/", variants.variant_list, name="variants"),
    path("previsioni/<int:pk>/prescrivi/", variants.prescribe, name="prescribe"),
    path("previsioni/<int:pk>/togli-prescrizione/", variants.withdraw_prescription, name="withdraw"),
    path("previsioni/<int:pk>/misure/", measurements.forecast_measurements, name="measurements"),
    path("previsioni/<int:pk>/campagna/", measurements.make_campaign, name="campaign"),
    path("indicazioni/", held_rules.held_rule_list, name="held-rule-list"),
    path("indicazioni/<int:pk>/", held_rules.held_rule_page, name="held-rule"),
    path("quote/", spectrum_shares.share_list, name="share-list"),
    path("quote/nuova/", spectrum_shares.share_page, name="share-new"),
    path("quote/<int:pk>/", spectrum_shares.share_page, name="share"),
    path("quote/<int:pk>/elimina/", spectrum_shares.share_delete, name="share-delete"),
    path("quote/incrementi/", spectrum_shares.increase_list, name="increase-list"),
    path("quote/incrementi/nuovo/", spectrum_shares.increase_page, name="increase-new"),
    path("quote/incrementi/<int:pk>/", spectrum_shares.increase_page, name="increase"),
    path("quote/incrementi/<int:pk>/elimina/", spectrum_shares.increase_delete, name="increase-delete"),
    path("rivalutazioni/", batches.batch_list, name="batch-list"),
    path("rivalutazioni/nuova/", batches.batch_create, name="batch-create"),
    path("rivalutazioni/<int:pk>/", batches.batch_detail, name="batch"),
]
