"""Changes to the agency's identity and settings."""

from django.db import transaction
from django.db.models import F

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import Agency, User
from apps.accounts.roles import Role
from apps.common import store
from apps.formats.readers.images import clean_image

MAX_LOGO_BYTES = 5 * 2**20
LOGO_SIDE_PX = 800


@transaction.atomic
def save_agency(actor: User, agency: Agency, *, logo: bytes | None = None, remove_logo: bool = False) -> Agency:
    """Save the agency's settings, and change or remove its logo.

    Results and documents that exist keep the settings that they were made with. Users who now need a second factor,
    and have none, must log in again.
    """
    require(actor, Role.ADMINISTRATOR)
    if logo is not None:
        agency.logo_sha256 = store.put(clean_image(logo, max_side_px=LOGO_SIDE_PX, output="PNG"))
    elif remove_logo:
        agency.logo_sha256 = ""
    added = set(agency.second_factor_roles) - set(Agency.current().second_factor_roles)
    User.objects.filter(role__in=added, second_factor=None).update(session_epoch=F("session_epoch") + 1)
    return audit.save(actor, agency)
