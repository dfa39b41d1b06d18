"""What a draft still lacks of the linee guida's Allegato 1, and what in it is implausible."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.catasto.display.map_features import SURROUNDINGS_M
from apps.catasto.display.radio_differences import differences
from apps.catasto.models import AntennaPattern, Configuration
from apps.catasto.rules.restrictions import breached
from apps.catasto.selectors.radio import resolve, spec_of
from apps.catasto.selectors.radio_checks import check
from apps.dossiers.models import AttachmentKind, Dossier, Draft, Version
from apps.dossiers.models.contents import MAP_SCALE
from apps.dossiers.rules.conditions import REQUIREMENTS, proposed, unmet
from apps.dossiers.rules.procedures import ROUTES, ProcedureRoute
from apps.dossiers.selectors.contradictions import Declarations
from apps.dossiers.selectors.earlier_acts import Precedents, in_force_text, precedents
from apps.dossiers.selectors.site_match import SiteMatch, shareable_systems
from apps.dossiers.selectors.works import current_of, needs_surroundings, works_of
from apps.formats.geo.coordinates import distance_m
from apps.formats.values.numbers import format_number

FARTHEST_PLACE_M = 5000
SAME_ALTITUDE_M = 0.5
MAP_SIDE_MM = 2 * SURROUNDINGS_M * 1000 / MAP_SCALE

Note = tuple[bool, str]
MISSING, DOUBT = True, False


class DraftSection(models.TextChoices):
    """The parts of a draft, each filled in on a page of its own."""

    IMPIANTO = "impianto", gettext_lazy("Impianto e posizione")
    RADIO = "radio", gettext_lazy("Dati radioelettrici")
    SHARING = "sharing", gettext_lazy("N-plexing")
    PLACES = "places", gettext_lazy("Abitazioni e luoghi")
    ATTACHMENTS = "attachments", gettext_lazy("Mappa e allegati")


@dataclass(frozen=True)
class Remark:
    """Something missing or doubtful in one section of a draft."""

    section: DraftSection
    message: str


@dataclass(frozen=True)
class Checklist:
    """What a draft lacks, and what in it is doubtful.

    `missing` blocks a submission; `warnings` never does, and ARPA sees them too. `unchecked` says which
    declarations the agency lacks the data to check. `unmet` has the conditions of its kind that it fails, which are
    among the warnings too, and `proposed` the kind that its data suggest, once it has any.
    """

    missing: list[Remark]
    warnings: list[Remark]
    precedents: Precedents | None = None
    unchecked: list[str] = field(default_factory=list)
    unmet: list[str] = field(default_factory=list)
    proposed: ProcedureRoute | None = None
    needs_surroundings: bool = True

    @property
    def complete(self) -> bool:
        return not self.missing


def check_draft(draft: Draft, *, filing: bool = False) -> Checklist:
    """Check a draft against Allegato 1 and the catasto.

    Only with `filing` is it checked against a site that holds nothing but competitors' plans. What came by PEC was
    filed as it is: the map and the homes that it lacks are to be asked for, and do not keep it from being entered.
    """
    if draft.impianto and draft.impianto.gestore_id != draft.gestore_id:
        message = _("Nel catasto l'impianto è passato a un altro gestore: la bozza non si può presentare.")
        return Checklist([Remark(DraftSection.IMPIANTO, message)], [])
    earlier = precedents(draft)
    works, needed = works_of(draft), needs_surroundings(draft)
    failed = unmet(draft.procedure, works) if draft.position and works.spec.antennas else []
    suggested = ROUTES[proposed(works)] if draft.position and works.spec.total_power_w else None
    found = Checklist([], [], earlier, unmet=failed, proposed=suggested, needs_surroundings=needed)
    absent = (DOUBT if draft.entered_by_id else MISSING) if needed else None
    for section, notes in (
        (DraftSection.IMPIANTO, (*_impianto(draft), *_against_catasto(draft, SiteMatch(draft, filing=filing)))),
        (DraftSection.IMPIANTO, _procedure(draft, failed)),
        (DraftSection.RADIO, _radio(draft, earlier)),
        (DraftSection.SHARING, _sharing(draft)),
        (DraftSection.PLACES, _places(draft, absent)),
        (DraftSection.ATTACHMENTS, _map(draft, absent)),
    ):
        for blocks, message in notes:
            (found.missing if blocks else found.warnings).append(Remark(section, message))
    if draft.position:
        places = list(draft.places.all())
        listed = needed or draft.no_places or bool(places)
        declared = Declarations(draft, draft.comune, places, shown_to=draft.gestore, lists_places=listed)
        found.warnings.extend(Remark(DraftSection(each.section), each.message) for each in declared.contradictions)
        found.unchecked.extend(declared.unchecked)
    return found


def _impianto(draft: Draft) -> Iterator[Note]:
    for value, message in (
        (draft.name, _("Manca il nome dell'impianto.")),
        (draft.service, _("Manca il tipo di servizio.")),
        (draft.comune_id, _("Manca il comune.")),
        (draft.address, _("Manca l'indirizzo o la località.")),
        (draft.position, _("Manca la posizione.")),
    ):
        if not value:
            yield MISSING, message
    if draft.comune and not draft.comune.active and draft.impianto is None:
        yield MISSING, _("Il comune di %s è stato soppresso: scegli quello attuale.") % draft.comune
    if draft.ground_altitude_m is None:
        yield DOUBT, _("Non è indicata la quota del suolo: senza un modello del terreno si suppone che sia piano.")
    others = Dossier.objects.filter(impianto=draft.impianto_id or 0, state__in=Dossier.LIVE)
    if other := others.exclude(pk=draft.dossier_id or 0).first():
        message = _("Per questo impianto è ancora aperta %s: attendi che si concluda, oppure ritirala.")
        yield MISSING, message % f"{other.route.the} n. {other.reference}"


def _procedure(draft: Draft, failed: list[str]) -> Iterator[Note]:
    for text in failed:
        yield DOUBT, _("Non ricorre una condizione dell'%s.") % draft.route.article + f" {text}"
    if REQUIREMENTS[draft.procedure].stay:
        if current_of(draft.impianto):  # At its end the lasting impianto would leave the sums with it.
            yield MISSING, _("Un impianto temporaneo si comunica come nuovo impianto, e non come modifica.")
        if draft.ends_on is None:
            yield DOUBT, _("Non è indicato l'ultimo giorno: vale la durata massima di legge.")
        elif draft.ends_on < timezone.localdate() and not draft.entered_by_id:
            yield MISSING, _("L'ultimo giorno dell'impianto è già passato.")
    same = Version.objects.filter(protocol=draft.protocol, dossier__gestore=draft.gestore_id)
    if draft.protocol and (entered := same.select_related("dossier").first()):
        yield DOUBT, _("Con questo protocollo è già registrata la pratica n. %s.") % entered.dossier.reference


def _against_catasto(draft: Draft, match: SiteMatch) -> Iterator[Note]:
    site = match.site()
    if site is None or match.follows_draft(site):
        return
    if draft.comune_id and site.comune_id != draft.comune_id:
        message = _("Il catasto colloca questo punto nel comune di %s: correggi il comune o la posizione.")
        yield MISSING, message % site.comune
    known_m, declared_m = site.ground_altitude_m, draft.ground_altitude_m
    if known_m is not None and declared_m is not None and abs(known_m - declared_m) > SAME_ALTITUDE_M:
        message = _("Nel catasto il suolo qui è a %s m: la previsione usa questa quota, non quella dichiarata.")
        yield DOUBT, message % format_number(known_m)
    if known_m is None and declared_m is not None:
        message = _("Il catasto non ha la quota di questo sito: prende quella dichiarata, %s m, per ogni suo impianto.")
        yield DOUBT, message % format_number(declared_m)
    if draft.impianto is None and (own := site.impianti.filter(gestore=draft.gestore).first()):
        message = _("In questo punto il gestore ha già «%s», a cui il nuovo impianto si somma senza sostituirlo.")
        yield DOUBT, message % own


def _radio(draft: Draft, earlier: Precedents) -> Iterator[Note]:
    findings = check(draft.spec, draft.service, AntennaPattern.objects.for_impianti_of(draft.gestore))
    yield from ((MISSING, str(finding)) for finding in findings.missing)
    yield from ((DOUBT, str(finding)) for finding in findings.warnings)
    active = Configuration.objects.filter(impianto=draft.impianto_id or 0, state=Configuration.State.ACTIVE).first()
    if active and draft.spec.antennas and not differences(spec_of(active), draft.spec):
        yield DOUBT, _("I dati radioelettrici sono uguali a quelli della configurazione attiva.")
    if earlier.restrictions:
        for each in breached(resolve(draft.spec), earlier.restrictions):
            yield (
                DOUBT,
                _("I dati non rispettano un vincolo dell'impianto, che il parere ripeterà. %s") % in_force_text(each),
            )


def _sharing(draft: Draft) -> Iterator[Note]:
    if draft.shares_antennas_with_id and draft.shares_antennas_with_id not in shareable_systems(draft):
        yield (
            MISSING,
            _("Il sistema di antenne scelto non risulta in esercizio in questa posizione: sceglilo di nuovo."),
        )


def _places(draft: Draft, absent: bool | None) -> Iterator[Note]:
    """`absent` is what the lack of a list counts as; None where no list is needed."""
    places = list(draft.places.all())
    if not places and not draft.no_places and absent == DOUBT:
        yield DOUBT, _("Manca l'elenco delle abitazioni e dei luoghi pubblici entro 300 m.")
    elif not places and not draft.no_places and absent:
        yield MISSING, _("Indica le abitazioni e i luoghi pubblici entro 300 m, oppure dichiara che non ce ne sono.")
    if not draft.position:
        return
    distances = [(place, distance_m(*draft.position, *place.position)) for place in places if place.position]
    for place, metres in distances:
        if metres > FARTHEST_PLACE_M:
            message = _("«%(name)s» dista %(km)s km dall'impianto: controlla le coordinate e il loro sistema.")
            yield MISSING, message % {"name": place, "km": format_number(metres / 1000, 1)}
    near = any(metres <= SURROUNDINGS_M for _place, metres in distances)
    if near and draft.no_places:
        yield (
            MISSING,
            _("Dichiari che entro 300 m non ci sono luoghi, ma l'elenco ne contiene: togli la dichiarazione."),
        )
    elif places and not near and not draft.no_places:
        yield DOUBT, _("Nessuno dei luoghi indicati è entro 300 m: controlla le coordinate e il loro sistema.")


def _map(draft: Draft, absent: bool | None) -> Iterator[Note]:
    attached = draft.attachments.filter(kind=AttachmentKind.MAP).first()
    if absent is None:
        return
    if attached is None:
        yield absent, _("Manca la mappa del territorio in scala 1:1500.")
        return
    if open_items := [label[0].lower() + label[1:] for label, confirmed in draft.map_contents() if not confirmed]:
        yield absent, _("Conferma che la mappa: %s.") % "; ".join(open_items)
    if attached.sheet_side_mm is not None and attached.sheet_side_mm < MAP_SIDE_MM:
        message = _(
            "Il foglio della mappa ha un lato di %(side)s mm, ma 300 m di raggio in scala 1:1500 ne occupano "
            "%(needed)s: serve un A2, oppure una mappa divisa in più fogli."
        )
        yield DOUBT, message % {"side": format_number(attached.sheet_side_mm, 0), "needed": format_number(MAP_SIDE_MM)}
