"""Changes to comuni, bodies and gestori."""

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import Gestore, User
from apps.accounts.roles import STAFF


def save_gestore(actor: User, gestore: Gestore) -> Gestore:
    require(actor, *STAFF)
    return audit.save(actor, gestore)
