from django.apps import AppConfig
from django.db.models.signals import post_migrate, pre_migrate


class CommonConfig(AppConfig):
    name = "apps.common"

    def ready(self) -> None:
        from apps.common import changes, guards

        for triggers in (guards, changes):
            pre_migrate.connect(triggers.before_migrations, sender=self)
            post_migrate.connect(triggers.after_migrations, sender=self)
