"""Changes to the agency's identity and settings."""

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import Agency, User
from apps.accounts.roles import Role
from apps.common import store
from apps.formats.readers.images import clean_image

MAX_LOGO_BYTES = 5 * 2**20
LOGO_SIDE_PX = 800


def save_agency(actor: User, agency: Agency, *, logo: bytes | None = None, remove_logo: bool = False) -> Agency:
    """Save the agency's settings, and change or remove its logo.

    Results and documents that exist keep the settings that they were made with.
    """
    require(actor, Role.ADMINISTRATOR)
    if logo is not None:
        agency.logo_sha256 = store.put(clean_image(logo, max_side_px=LOGO_SIDE_PX, output="PNG"))
    elif remove_logo:
        agency.logo_sha256 = ""
    return audit.save(actor, agency)
