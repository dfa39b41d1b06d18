"""A gestore's check of its own draft, before it files it. Nothing is stored.

Any result that depended on a competitor's antennas, even a bare yes or no, would give them away: by trying powers and
positions a gestore could map their field. So the pre-check never reads them, nor the measured background, which is
mostly their field. It sums the draft with the gestore's own impianti, and its result is the same whatever others have.
Nor does it read the points where the agency has measured, which would lead to the residents who asked for it.
The agency's receptors are given only a coarse position.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext as _

from apps.accounts.access import require
from apps.accounts.models import User
from apps.accounts.roles import Role
from apps.catasto.models import AntennaPattern, Impianto
from apps.catasto.models.radio_items import validate
from apps.catasto.selectors.radio import library_of, resolve
from apps.catasto.snapshots.radio_spec import RadioSpec
from apps.compliance.errors import InputError
from apps.compliance.validation import number
from apps.forecasts.rules.computing import compute
from apps.forecasts.rules.neutral_places import Relabelling
from apps.forecasts.rules.scene import Scene
from apps.forecasts.selectors.inputs import Question, gather_draft
from apps.forecasts.snapshots.inputs import Inputs, SiteInputs
from apps.forecasts.snapshots.question import DeclaredReceptor, Scope, Settings
from apps.forecasts.snapshots.results import PlaceRow, Results
from apps.formats.geo.coordinates import in_italy

PLACES_SHOWN = 10
SETTINGS = Settings(scope=Scope.AUTHORISED, background=False)
DISCLAIMER = (
    "La verifica somma il progetto e gli altri impianti dello stesso gestore. Non considera gli impianti di altri "
    "gestori, nemmeno se condividono le antenne, né il fondo misurato: i loro dati sono riservati. La valutazione "
    "dell'agenzia li comprende, insieme agli altri luoghi che l'agenzia conosce, come quelli in cui ha misurato: può "
    "quindi dare valori più alti e un esito diverso."
)


@dataclass(frozen=True)
class Precheck:
    """The result of a pre-check. All of it may be shown to the gestore that asked."""

    scene: Scene
    results: Results
    disclaimer: str = DISCLAIMER

    @property
    def inputs(self) -> Inputs:
        return self.scene.inputs

    @property
    def most_exposed(self) -> tuple[PlaceRow, ...]:
        return self.results.whole.places[:PLACES_SHOWN]


def precheck(
    actor: User,
    spec: RadioSpec,
    latitude: float,
    longitude: float,
    *,
    ground_altitude_m: float | None = None,
    impianto: Impianto | None = None,
    receptors: Sequence[DeclaredReceptor] = (),
    service: str = "",
) -> Precheck:
    """Compute a gestore's draft among its own impianti, storing nothing.

    `impianto` is the gestore's own that the draft changes, if any. It takes about a second.
    """
    require(actor, Role.GESTORE)
    assert actor.gestore is not None
    if impianto is not None and impianto.gestore_id != actor.gestore_id:
        raise PermissionDenied
    if not in_italy(number(latitude, "Latitudine", -90, 90), number(longitude, "Longitudine", -180, 180)):
        raise InputError(_("La posizione è fuori dall'Italia: controlla le coordinate."))
    if ground_altitude_m is not None:
        number(ground_altitude_m, "Quota del suolo", -20, 4810, "m")
    validate(spec)
    library = library_of(spec, patterns=AntennaPattern.objects.visible_to(actor))
    if spec.pattern_ids - library.keys():
        raise InputError(_("Un diagramma indicato non è disponibile: scegline un altro."))
    site, question = (
        SiteInputs(latitude, longitude, ground_altitude_m),
        Question(settings=SETTINGS, declared=tuple(receptors)),
    )
    scene = gather_draft(
        site,
        resolve(spec, library),
        question,
        actor.gestore,
        impianto,
        service or (impianto.service if impianto else ""),
    )
    coarsened = Relabelling(scene.inputs, {}, {})
    return Precheck(scene, coarsened(compute(scene)))
