from django.apps import AppConfig


class RisanamentiConfig(AppConfig):
    name = "apps.risanamenti"

    def ready(self) -> None:
        from apps.documents.models import Kind
        from apps.documents.selectors.disclosures import PLACES_OF
        from apps.risanamenti.selectors.discretion import places_of

        PLACES_OF.update(dict.fromkeys((Kind.REPORT, Kind.ORDER, Kind.CLOSING), places_of))
