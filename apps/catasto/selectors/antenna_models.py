"""The antenna models among some patterns of the library."""

from collections import defaultdict

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from apps.catasto.models import AntennaPattern
from apps.catasto.models.patterns import COMPOSED
from apps.catasto.rules.antenna_models import AntennaModel, ModelBand
from apps.compliance.errors import InputError
from apps.compliance.patterns import PatternKind


def models_in(patterns: QuerySet[AntennaPattern]) -> list[AntennaModel]:
    """The models whose bands are among `patterns`, by name, in one query."""
    bands = defaultdict(list)
    rows = patterns.filter(reading=COMPOSED + PatternKind.TILTS.value).order_by("frequency_mhz", "pk")
    for pk, owner, mhz, facts in rows.values_list("pk", "gestore", "frequency_mhz", "data__model"):
        bands[facts["name"], facts["size_m"], owner].append(ModelBand(pk, mhz or 0.0, *facts["tilts_deg"]))
    found = (AntennaModel(own[0].pattern_id, name, size_m, tuple(own)) for (name, size_m, _o), own in bands.items())
    return sorted(found, key=lambda model: (model.name.casefold(), model.id))


def model_in(patterns: QuerySet[AntennaPattern], pk: object) -> AntennaModel:
    """The model with this id, which must be among `patterns`."""
    for model in models_in(patterns):
        if str(model.id) == str(pk):
            return model
    raise InputError(_("Scegli uno dei modelli della libreria."))
