"""Loading ISTAT's list of comuni, and their PEC addresses."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import Comune, User
from apps.accounts.roles import Role
from apps.compliance.errors import InputError
from apps.formats.errors import Problem
from apps.formats.readers.comuni import ComuneRow, read_comuni, read_pec
from apps.formats.values.text import fold

MAX_LIST_BYTES = 10 * 2**20
NAMES_SHOWN = 5


@dataclass
class ComuniLoaded:
    """What an import of comuni or of their PEC addresses did: its counts, the rows rejected, and notes."""

    created: int = 0
    updated: int = 0
    unchanged: int = 0
    rejected: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def store(self, actor: User, wanted: Sequence[tuple[Comune, dict[str, str]]]) -> None:
        changes = [
            (comune, values)
            for comune, values in wanted
            if not comune.pk or any(getattr(comune, name) != value for name, value in values.items())
        ]
        self.unchanged = len(wanted) - len(changes)
        self.created = sum(not comune.pk for comune, _values in changes)
        self.updated = len(changes) - self.created
        audit.save_many(actor, changes, _("Importazione"))


def _by_code() -> dict[str, Comune]:
    official = Comune.objects.filter(active=True).exclude(istat_code="").select_for_update()
    return {comune.istat_code: comune for comune in official}


def _provisional_by_code(rows: Sequence[ComuneRow]) -> dict[str, Comune]:
    """The comuni that a register named before this list was loaded, where exactly one row fits the name."""
    by_name = defaultdict(list)
    for row in rows:
        by_name[fold(row.name).replace(" ", "")].append(row)
    adopted = {}
    for comune in Comune.objects.provisional().select_for_update():
        namesakes = by_name[fold(comune.name).replace(" ", "")]
        fitting = [row for row in namesakes if comune.province_code in ("", row.sigla)]
        if len(fitting) == 1:
            adopted[fitting[0].code] = comune
    return adopted


def _refuse_if_older(rows: Sequence[ComuneRow], stored: dict[str, Comune]) -> None:
    """The list has no date. But a new comune takes its province's next code, which an older list stops short of."""
    highest = {code[:3]: code for code in sorted(row.code for row in rows)}
    if newer := [str(comune) for code, comune in stored.items() if code > highest.get(code[:3], code)]:
        message = _(
            "L'elenco sembra più vecchio di quello già caricato, perché non contiene %(names)s: riporterebbe in "
            "archivio dei comuni soppressi. Nulla è stato cambiato. Se il file è quello giusto, caricalo di nuovo con "
            "«Importa anche se sembra più vecchio»."
        )
        raise InputError(message % {"names": ", ".join(newer[:NAMES_SHOWN])})


@transaction.atomic
def import_comuni(actor: User, data: bytes, region: str = "", *, even_if_older: bool = False) -> ComuniLoaded:
    """Add and update comuni, those of one region if `region` is given. None is ever removed.

    A comune whose code has changed, as when it moves to another province, is known by its name within its region.
    One that is marked as abolished stays so.
    """
    require(actor, Role.ADMINISTRATOR)
    by_code = _by_code()
    listed = read_comuni(data, known_names={code: comune.name for code, comune in by_code.items()}, region=region)
    abolished = {(comune.istat_code, fold(comune.name)) for comune in Comune.objects.filter(active=False)}
    gone = [row for row in listed.rows if row.code not in by_code and (row.code, fold(row.name)) in abolished]
    rows = [row for row in listed.rows if row not in gone]
    if not even_if_older and any(row.code not in by_code for row in rows):
        _refuse_if_older(listed.rows, by_code)

    codes = {row.code for row in listed.rows}
    unlisted: dict[tuple[str, str], list[Comune]] = defaultdict(list)
    for comune in by_code.values():
        if comune.istat_code not in codes:
            unlisted[fold(comune.name), fold(comune.region_name)].append(comune)

    by_code = _provisional_by_code(rows) | by_code
    outcome = ComuniLoaded(rejected=list(listed.problems), notes=list(listed.notes))
    wanted = []
    for row in rows:
        renumbered = unlisted.get((fold(row.name), fold(row.region)), [])
        comune = by_code.get(row.code) or (renumbered.pop() if len(renumbered) == 1 else Comune())
        wanted.append((comune, _values(row)))
    outcome.store(actor, wanted)
    if gone:
        outcome.notes.append(
            _("Sono segnati come soppressi, e tali restano: %s.") % ", ".join(row.name for row in gone)
        )

    regions_read = {fold(row.region) for row in rows}
    absent = [str(comune) for (_name, where), group in unlisted.items() if where in regions_read for comune in group]
    if absent and not listed.problems:
        note = _("Non compaiono nel file e restano in archivio (se soppressi, segnali nella loro scheda): %(names)s.")
        outcome.notes.append(note % {"names": ", ".join(absent)})
    return outcome


def _values(row: ComuneRow) -> dict[str, str]:
    place = {"province_code": row.sigla, "province_name": row.province, "region_name": row.region}
    return {"name": row.name, "istat_code": row.code, **place}


@transaction.atomic
def import_pec(actor: User, data: bytes) -> ComuniLoaded:
    """Set the PEC addresses of the comuni from a table. ISTAT's list must be loaded first."""
    require(actor, Role.ADMINISTRATOR)
    by_code = _by_code()
    if not by_code:
        raise InputError(_("Prima degli indirizzi PEC va caricato l'elenco dei comuni."))
    listed = read_pec(data, [(code, comune.name, comune.province_code) for code, comune in by_code.items()])
    outcome = ComuniLoaded(rejected=list(listed.problems))
    outcome.store(actor, [(by_code[row.code], {"pec": row.pec}) for row in listed.rows])
    return outcome
