from django.apps import AppConfig


class RisanamentiConfig(AppConfig):
    name = "apps.risanamenti"

    def ready(self) -> None:
        from apps.documents.models import CopyQuerySet
        from apps.risanamenti.models import Adoption

        CopyQuerySet.adopted_orders = Adoption.objects.values("edition__order")
