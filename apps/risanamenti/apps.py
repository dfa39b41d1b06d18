from django.apps import AppConfig


class RisanamentiConfig(AppConfig):
    name = "apps.risanamenti"
