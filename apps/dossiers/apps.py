from django.apps import AppConfig


class DossiersConfig(AppConfig):
    name = "apps.dossiers"

    def ready(self) -> None:
        from apps.dossiers.selectors.unexamined_places import unexamined_places
        from apps.forecasts.selectors.known_places import FILED_PLACES

        FILED_PLACES[:] = [unexamined_places]
