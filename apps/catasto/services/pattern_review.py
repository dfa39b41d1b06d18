"""The patterns that wait for a decision: finding those that an earlier reader misread, and settling many at once."""

from collections.abc import Collection

import numpy as np
from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.catasto.models import AntennaPattern
from apps.catasto.models.patterns import COMPOSED, MISREAD
from apps.catasto.services import patterns
from apps.common.store import DamagedFileError
from apps.compliance.errors import InputError
from apps.compliance.patterns import Pattern, rounded
from apps.formats.patterns import Inspection
from apps.formats.patterns.readings import READER_VERSION

MAX_SETTLED = 200
SAME_DB = 0.01


@transaction.atomic
def settle_together(actor: User, ids: Collection[int], reading: str) -> int:
    """Give one reading to all these waiting patterns, or to none of them, and return how many they are."""
    require(actor, *patterns.LIBRARIANS)
    if not 0 < len(ids) <= MAX_SETTLED:
        raise InputError(_("Scegli da 1 a %d diagrammi.") % MAX_SETTLED)
    rows = list(AntennaPattern.objects.visible_to(actor).without_data().filter(pk__in=ids).order_by("pk"))
    if len(rows) < len(set(ids)):
        raise InputError(_("Alcuni dei diagrammi scelti non sono nella libreria: ricarica la pagina."))
    for row in rows:
        try:
            patterns.choose_reading(actor, row, reading)
        except InputError as error:
            raise InputError(
                _("Nessuna scelta è stata salvata. «%(name)s»: %(error)s") % {"name": row, "error": error}
            ) from error
    return len(rows)


def reread_stored() -> int:
    """Compare each pattern of an earlier reader with today's reading of its file, and return how many differ.

    Those are set aside for the agency's review. No stored reading is changed.
    """
    old = AntennaPattern.objects.filter(reader_version__lt=READER_VERSION).exclude(reading__startswith=COMPOSED)
    return sum(_reread(pk) for pk in list(old.values_list("pk", flat=True)))


@transaction.atomic
def _reread(pk: int) -> bool:
    old = AntennaPattern.objects.filter(pk=pk, reader_version__lt=READER_VERSION)
    if (row := old.select_for_update().first()) is None:
        return False
    stored = None if row.data is None else row.pattern()
    if stored and stored.sphere:
        return False  # It was computed, and no reader read it.
    facts: dict[str, object] = {"electrical_tilt_deg": stored and stored.built_in_tilt_deg}
    try:
        inspection = patterns.inspection_of(row)
    except DamagedFileError:
        return False  # `dm381 verify` reports it; it is read again once restored
    except InputError as error:
        doubt, misread = "", _("Oggi il file sarebbe rifiutato: %s") % error
    else:
        doubt, misread = inspection.doubt_key, _difference(row, stored, inspection) if stored else ""
        facts["model"] = patterns.model_of(row, inspection)
    if stored is None:
        facts["doubt"] = doubt
    old.update(reader_version=READER_VERSION, **facts)  # derived from the file: no edit, so no new version
    if stored is None or not misread:
        return False
    row.refresh_from_db()
    row.misread, row.doubt = misread, f"{MISREAD}.{doubt}".rstrip(".")
    audit.save(None, row, _("Lettura da rivedere"))
    return True


def _difference(row: AntennaPattern, stored: Pattern, inspection: Inspection) -> str:
    """How today's reading of the file differs from the stored one; empty if it does not."""
    today = next((each.pattern for each in inspection.readings if each.id == row.reading), None)
    if today is None:
        return _("La lettura scelta a suo tempo non è tra quelle che il file consente.")
    found = []
    if row.reading == "vertical-flipped" and inspection.is_undecided:
        found.append(_("L'alto e il basso furono scambiati, ma i numeri del file non bastano a deciderlo."))
    for label, unit, before, now in (
        (_("La frequenza"), "MHz", stored.frequency_mhz, today.frequency_mhz),
        (_("Il guadagno"), "dBi", stored.gain_dbi, today.gain_dbi),
    ):
        texts = [_("nessun valore") if value is None else f"{rounded(value)} {unit}" for value in (before, now)]
        if texts[0] != texts[1]:
            found.append(
                _("%(what)s: allora %(old)s, oggi %(new)s.") % {"what": label, "old": texts[0], "new": texts[1]}
            )
    for plane, old_cut, cut in (
        (_("orizzontale"), stored.horizontal, today.horizontal),
        (_("verticale"), stored.vertical, today.vertical),
    ):
        angles = np.union1d(old_cut.angles_deg, cut.angles_deg)
        if (gap := float(np.abs(old_cut.loss_db(angles) - cut.loss_db(angles)).max())) > SAME_DB:
            found.append(_("Il diagramma %(plane)s cambia fino a %(gap)s dB.") % {"plane": plane, "gap": rounded(gap)})
    return " ".join(found)
