"""Which stored comune or gestore a register means. One that is not stored is made, so that no emitter is left out."""

import re
from collections import defaultdict
from typing import TypeVar

from django.db import models
from django.utils.translation import gettext as _

from apps.accounts.models import Comune, Gestore
from apps.catasto.snapshots.import_options import Options
from apps.compliance.errors import InputError
from apps.formats.values.text import fold

M = TypeVar("M", bound=models.Model)

NO_COMUNE = "Comune non indicato"
NO_GESTORE = "Gestore non indicato"

_LEGAL_FORM = re.compile(r" (s ?p ?a|s ?r ?l( ?s)?|s ?n ?c|s ?a ?s)$")


def name_key(name: str) -> str:
    """A key for comparing names, the same for SANT'ANGELO and Sant Angelo."""
    return fold(name).replace(" ", "")


def _company_key(name: str) -> str:
    return _LEGAL_FORM.sub("", fold(name)).replace(" ", "") or name.lower()


def _chosen(rows: dict[int, M], pk: int | None) -> M | None:
    if pk is not None and pk not in rows:
        raise InputError(_("Un comune o un gestore scelto per l'importazione non esiste più: scegline un altro."))
    return None if pk is None else rows[pk]


class Comuni:
    """The stored comuni, looked up by the names that a register gives."""

    def __init__(self, options: Options) -> None:
        stored = Comune.objects.in_bulk()
        self.default = _chosen(stored, options.comune)
        self.aliases = {label: _chosen(stored, pk) for label, pk in options.comuni.items()}
        self.by_name: dict[str, list[Comune]] = defaultdict(list)
        self.provinces: dict[str, Comune] = {}
        for comune in stored.values():
            for name in {comune.name, *comune.name.split("/")}:  # Bolzano/Bozen
                self.by_name[name_key(name)].append(comune)
            if comune.istat_code:
                self.provinces[name_key(comune.province_code)] = comune
                self.provinces[name_key(comune.province_name)] = comune

    def find(self, name: str, province: str) -> Comune:
        """The comune that a name means or, failing that, a provisional one, which may be unsaved.

        A name that several stored comuni have is never settled by a guess.
        """
        if not name and self.default:
            return self.default
        province = province if name else ""
        model = self.provinces.get(name_key(province))
        code = model.province_code if model else province.upper() if re.fullmatch("[A-Za-z]{2}", province) else ""
        namesakes = self.by_name[name_key(name or NO_COMUNE)]
        fitting = [comune for comune in namesakes if not code or comune.province_code == code]
        official = [comune for comune in fitting if comune.istat_code]
        official = [comune for comune in official if comune.active] or official
        if len(official) == 1:
            return official[0]
        provisional = next((comune for comune in fitting if not comune.istat_code), None)
        if provisional is None:
            provisional = Comune(name=(name or NO_COMUNE)[:120], province_code=code)
            provisional.province_name = model.province_name if model else province[:120]
            provisional.region_name = model.region_name if model else ""
            namesakes.append(provisional)
        return self.aliases.get(str(provisional)) or provisional


class Gestori:
    """The stored gestori, looked up by the names that a register gives."""

    def __init__(self, options: Options) -> None:
        rows = Gestore.objects.in_bulk()
        stored = {pk: rows[row.merged_into_id or pk] for pk, row in rows.items()}
        self.default = _chosen(stored, options.gestore)
        self.aliases = {_company_key(label): _chosen(stored, pk) for label, pk in options.gestori.items()}
        self.by_name = {row.name.lower(): stored[pk] for pk, row in rows.items()}
        self.by_key: dict[str, list[Gestore]] = defaultdict(list)
        for key, gestore in {(_company_key(row.name), stored[pk]) for pk, row in rows.items()}:
            self.by_key[key].append(gestore)

    def find(self, name: str) -> Gestore:
        """The gestore that a name means, or a new unsaved one.

        Case, punctuation and the legal form do not count, unless they alone tell two stored gestori apart.
        """
        if not name and self.default:
            return self.default
        name = (name or NO_GESTORE)[:200].strip()
        key = _company_key(name)
        if found := self.aliases.get(key) or self.by_name.get(name.lower()):
            return found
        if len(self.by_key[key]) == 1:
            return self.by_key[key][0]
        self.by_name[name.lower()] = gestore = Gestore(name=name)
        self.by_key[key].append(gestore)
        return gestore
