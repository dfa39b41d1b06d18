"""Changes to comuni, bodies and gestori."""

from collections.abc import Sequence

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import Body, Comune, Gestore, User
from apps.accounts.roles import STAFF, Role


def save_gestore(actor: User, gestore: Gestore) -> Gestore:
    """Create or change a gestore. Any of the agency's staff may."""
    require(actor, *STAFF)
    return audit.save(actor, gestore)


def save_comune(actor: User, comune: Comune) -> Comune:
    """Create or change a comune. Only an administrator may."""
    require(actor, Role.ADMINISTRATOR)
    return audit.save(actor, comune)


def save_body(actor: User, body: Body, comuni: Sequence[Comune]) -> Body:
    """Create or change a body, with the comuni of a Comune or an ASL.

    A body's territory decides what its users see, so it must name one that exists.
    """
    require(actor, Role.ADMINISTRATOR)
    by_comuni = body.kind in (Body.Kind.COMUNE, Body.Kind.ASL)
    if by_comuni and not comuni:
        raise ValidationError({"comuni": _("Scegli i comuni su cui l'ente è competente.")})
    if not by_comuni and not body.territory().exists():
        field = "province_code" if body.kind == Body.Kind.PROVINCIA else "region_name"
        raise ValidationError({field: _("Nessun comune in archivio appartiene a questo territorio.")})
    if body.pk and body.users.filter(role=Role.AUTHORITY if body.kind == Body.Kind.ASL else Role.ASL).exists():
        raise ValidationError({"kind": _("L'ente ha utenti con un ruolo che non corrisponde a questo tipo.")})
    return audit.save(actor, body, sets={"comuni": comuni if by_comuni else ()})
