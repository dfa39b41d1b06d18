"""Where the places behind a parere's neutral labels are, for the gestore to which the agency releases them."""

from collections.abc import Sequence

from apps.compliance.forecast import ForecastOutcome
from apps.documents.models import Document
from apps.documents.rules.audiences import NamedPlace
from apps.dossiers.models import Parere
from apps.forecasts.rules.neutral_places import plain_labels
from apps.forecasts.selectors.places import FILED_KEY, kind_of


def places_of(document: Document) -> Sequence[NamedPlace]:
    """The receptors on which the outcome turns: the peaks, and those above half the value. Buildings are on its map.

    A place that another dossier declared is among them only if the applicant's own field matters there.
    """
    parere = Parere.objects.filter(document=document).select_related("forecast").first()
    if parere is None:
        return ()
    inputs, results = parere.forecast.inputs, parere.forecast.results
    assert results.own
    own, whole = (
        {row.key for row in view.places if row.worst.outcome is not ForecastOutcome.COMPLIANT}
        for view in (results.own, results.whole)
    )
    whole |= {spot.key or "" for spot in results.assessment.peaks}
    keys, labels = own | {key for key in whole if kind_of(key) != FILED_KEY}, plain_labels(inputs, ())
    return [
        NamedPlace(labels[each.key], "", *(round(float(at), 6) for at in inputs.frame.to_geographic(each.x, each.y)))
        for each in inputs.receptors
        if each.key in keys and each.key in labels
    ]
