from django.apps import AppConfig
from django.contrib.auth.signals import user_logged_in, user_login_failed


class PrivacyConfig(AppConfig):
    name = "apps.privacy"

    def ready(self) -> None:
        import apps.privacy.rules.declared  # noqa: F401
        from apps.accounts.sessions import second_step_failed
        from apps.privacy.services import accesses

        user_logged_in.connect(accesses.logged_in)
        user_login_failed.connect(accesses.login_failed)
        second_step_failed.connect(accesses.second_step_failed)
