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
from apps.formats.comuni import ComuneRow, read_comuni, read_pec
from apps.formats.errors import Problem
from apps.formats.text import fold

MAX_LIST_BYTES = 10 * 2**20


@dataclass
class Outcome:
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


@transaction.atomic
def import_comuni(actor: User, data: bytes, region: str = "") -> Outcome:
    """Add and update comuni, those of one region if `region` is given. None is ever removed.

    A comune whose code has changed, as when it moves to another province, is known by its name within its region.
    """
    require(actor, Role.ADMINISTRATOR)
    by_code = _by_code()
    listed = read_comuni(data, known_names={code: comune.name for code, comune in by_code.items()})
    rows = [row for row in listed.rows if not region or fold(region) in map(fold, (row.region, *row.region.split("/")))]
    if region and not rows:
        regions = ", ".join(sorted({row.region for row in listed.rows}))
        raise InputError(
            _("Nel file non c'è la regione «%(region)s». Ci sono: %(all)s.") % {"region": region, "all": regions}
        )

    codes = {row.code for row in listed.rows}
    unlisted: dict[tuple[str, str], list[Comune]] = defaultdict(list)
    for comune in by_code.values():
        if comune.istat_code not in codes:
            unlisted[fold(comune.name), fold(comune.region_name)].append(comune)

    by_code = _provisional_by_code(rows) | by_code
    outcome = Outcome(rejected=list(listed.problems), notes=list(listed.notes))
    wanted = []
    for row in rows:
        renumbered = unlisted.get((fold(row.name), fold(row.region)), [])
        comune = by_code.get(row.code) or (renumbered.pop() if len(renumbered) == 1 else Comune())
        wanted.append((comune, _values(row)))
    outcome.store(actor, wanted)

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
def import_pec(actor: User, data: bytes) -> Outcome:
    require(actor, Role.ADMINISTRATOR)
    by_code = _by_code()
    if not by_code:
        raise InputError(_("Prima degli indirizzi PEC va caricato l'elenco dei comuni."))
    listed = read_pec(data, [(code, comune.name, comune.province_code) for code, comune in by_code.items()])
    outcome = Outcome(rejected=list(listed.problems))
    outcome.store(actor, [(by_code[row.code], {"pec": row.pec}) for row in listed.rows])
    return outcome
