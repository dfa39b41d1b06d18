"""A campaign's sweeps, and its points' photographs."""

import hashlib

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.accounts.roles import ARPA
from apps.campaigns.models import Photo, Point, Sweep
from apps.campaigns.services import steps
from apps.common.errors import ConflictError
from apps.common.fields import Upload
from apps.compliance.errors import InputError
from apps.formats.errors import FormatError
from apps.formats.readers.images import clean_image

MAX_PHOTO_BYTES = 30 * 2**20
MAX_PHOTOS_PER_POINT = 12
PHOTO_SIDE_PX = 2000


@transaction.atomic
def save_sweep(actor: User, sweep: Sweep) -> Sweep:
    """Save a sweep. Its maximum and its probe are either typed or taken from its log, never both."""
    campaign = steps.begin(actor, sweep.campaign)
    for name, row in (("point", sweep.point), ("log", sweep.log)):
        if row and row.campaign_id != campaign.pk:
            raise ValidationError({name: _("«%(row)s» appartiene a un'altra campagna.") % {"row": row}})
    if sweep.log is None and sweep.max_e_vm is None:
        raise ValidationError({"max_e_vm": _("Indica il massimo trovato, oppure scegli la registrazione.")})
    if sweep.log and (sweep.max_e_vm is not None or sweep.probe):
        raise ValidationError({"log": _("Massimo e sonda vengono dalla registrazione: lascia vuoti quei due campi.")})
    if sweep.log and audit.locked(sweep.log).point_id:
        raise ValidationError({"log": _("Questa registrazione è legata a un punto fisso: non è una ricognizione.")})
    return steps.save(actor, campaign, sweep, "campaign")


@transaction.atomic
def delete_sweep(actor: User, sweep: Sweep) -> None:
    steps.delete(actor, steps.begin(actor, sweep.campaign), sweep)


def add_photo(actor: User, point: Point, file: Upload, caption: str = "") -> Photo:
    """Add a photograph to a point, scaled down and without metadata. A repeated one is refused."""
    require(actor, *ARPA)
    try:
        picture = clean_image(file.data, max_side_px=PHOTO_SIDE_PX, output="JPEG")
    except FormatError as error:
        raise InputError(f"«{file.name}»: {error}") from None
    photo = Photo(point=point, caption=caption)
    with transaction.atomic():
        campaign = steps.begin(actor, point.campaign)
        stored = list(point.photos.values_list("sha256", flat=True))
        if hashlib.sha256(picture).hexdigest() in stored:
            raise ConflictError(_("«%(name)s» è già tra le fotografie del punto.") % {"name": file.name})
        if len(stored) >= MAX_PHOTOS_PER_POINT:
            raise InputError(_("Un punto può avere al massimo %(most)s fotografie.") % {"most": MAX_PHOTOS_PER_POINT})
        photo.store(picture, f"{file.name.rsplit('.', 1)[0]}.jpg", "image/jpeg")
        return steps.save(actor, campaign, photo, "point")


@transaction.atomic
def save_photo(actor: User, photo: Photo) -> Photo:
    return steps.save(actor, steps.begin(actor, photo.point.campaign), photo, "point")


@transaction.atomic
def delete_photo(actor: User, photo: Photo) -> None:
    steps.delete(actor, steps.begin(actor, photo.point.campaign), photo)
