"""A narrowband reading that is sent again is stored once. Call these with the campaign locked."""

from django.utils.translation import gettext as _

from apps.campaigns.models import NarrowbandReading
from apps.campaigns.rules.reading_items import READING_FIELDS
from apps.campaigns.rules.twins import SAME_FREQUENCY_MHZ, VALUES, are_alike, are_identical, on_one_frequency
from apps.common.errors import ConflictError


def stored_already(reading: NarrowbandReading) -> NarrowbandReading | None:
    """The stored reading that a new one merely repeats.

    A repeat that brings other details is refused, since they would be lost. So is an edit that makes a twin.
    """
    twins = [] if reading.another_carrier else [each for each in _beside(reading) if are_identical(each, reading)]
    if reading.pk:
        before = NarrowbandReading.objects.filter(pk=reading.pk, point=reading.point_id).first()
        twins = [each for each in twins if before and not (each.another_carrier or are_identical(each, before))]
    elif same := next((each for each in twins if _adds_nothing(reading, each)), None):
        return same
    if twins:
        message = _(
            "Il punto ha già la portante a %(carrier)s con lo stesso valore (misura n. %(id)s), e conterebbe due "
            "volte: correggi quella, oppure indica che questa è un'altra portante."
        )
        raise ConflictError(message % {"carrier": reading, "id": twins[0].pk})
    return None


def repeat_warnings(sent: NarrowbandReading, saved: NarrowbandReading) -> list[tuple[NarrowbandReading, str]]:
    """What to tell whoever sent a reading and got `saved` back, each with the stored reading that it is about."""
    if saved is not sent:
        message = _(
            "La portante a %(carrier)s era già salvata con lo stesso valore: non è stata ripetuta. Se è un'altra "
            "portante, inseriscila di nuovo con «È un'altra portante»."
        )
        return [(saved, message % {"carrier": saved})]
    warnings = []
    for other in _beside(saved):
        if not (saved.another_carrier or other.another_carrier):
            message = _("A %(carrier)s il punto ha già la misura n. %(id)s: le due si sommano in potenza.")
            if are_alike(saved, other):
                message += " " + _("Sono quasi uguali: eliminane una, oppure indica che è un'altra portante.")
            warnings.append((other, message % {"carrier": saved, "id": other.pk}))
    return warnings


def _beside(reading: NarrowbandReading) -> list[NarrowbandReading]:
    """The point's other readings that may be the same carrier."""
    band = (reading.frequency_mhz - SAME_FREQUENCY_MHZ, reading.frequency_mhz + SAME_FREQUENCY_MHZ)
    others = NarrowbandReading.objects.filter(point=reading.point_id, frequency_mhz__range=band).exclude(pk=reading.pk)
    return [each for each in others.select_related("source") if on_one_frequency(each, reading)]


def _adds_nothing(reading: NarrowbandReading, stored: NarrowbandReading) -> bool:
    """The stored one may have been attributed or extrapolated since it was first sent."""
    blank = NarrowbandReading()
    details = (name for name in READING_FIELDS if name not in VALUES)
    return all(getattr(reading, name) in (getattr(blank, name), getattr(stored, name)) for name in details)
