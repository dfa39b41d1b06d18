from typing import Any

from django.apps import AppConfig
from django.core import checks


def check_seal(**kwargs: Any) -> list[checks.CheckMessage]:
    """A system check that warns of what stops the seal from being applied, or soon will."""
    from apps.documents.pdf import seal

    trouble = seal.trouble()
    return [checks.Warning(trouble, obj="DM381_SEAL_FILE", id="documents.W001")] if trouble else []


class DocumentsConfig(AppConfig):
    name = "apps.documents"

    def ready(self) -> None:
        checks.register(check_seal, deploy=True)
