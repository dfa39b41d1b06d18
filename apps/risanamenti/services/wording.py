"""Editing the order's prose."""

from collections.abc import Mapping

from apps.accounts.models import User
from apps.documents.services.wording import reword
from apps.risanamenti.models import Wording


def save_wording(actor: User, texts: Mapping[str, str], version: int) -> Wording:
    """Save the agency's wording of the order. See `reword`."""
    return reword(actor, Wording, texts, version)
