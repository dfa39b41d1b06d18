"""The order and the notice that precedes it, as lists of blocks, which the PDF and the DOCX only lay out.

The authority signs, serves and publishes this text, so in every copy it names a point only by its label.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from apps.campaigns.display.plan_display import CutRow, cut_rows
from apps.campaigns.rules.point_labels import PointLabels
from apps.campaigns.snapshots.inputs import CampaignInputs
from apps.campaigns.templatetags.plan import figure, index
from apps.common.templatetags.ui import MISSING, num, readable
from apps.compliance.law.regimes import DM381_1998, Averaging
from apps.compliance.law.rounding import printed_factor
from apps.compliance.notes import lower_first
from apps.compliance.plan import Method, Plan
from apps.documents.rules.wording import filled
from apps.formats.values.dates import format_date
from apps.risanamenti.display.ordered_fields import breach_in_words
from apps.risanamenti.rules.agreements import addressed, is_changed
from apps.risanamenti.rules.observed import Observed, thresholds_of
from apps.risanamenti.rules.order_wording import BLANK, DEFAULTS
from apps.risanamenti.selectors.addressees import INSPECTORATE
from apps.risanamenti.snapshots.edition_basis import Basis, Party

SIGNERS = {"comune": "Il Sindaco", "provincia": "La Provincia", "regione": "La Regione"}
MAYORS_URGENT_POWER = "dell'art. 50, comma 5, del testo unico degli enti locali"
UNKNOWN_BODY = {"comune": "Comune di", "provincia": "Provincia di", "regione": "Regione"}


@dataclass(frozen=True)
class OrderBlock:
    """One piece of the order's text, such as a title, a paragraph or a table.

    `items` belong to a list; `rows` to a table, whose first row is its header and first `left` columns are text.
    """

    kind: Literal["title", "subject", "lead", "paragraph", "clause", "list", "table", "note", "signature"]
    text: str = ""
    items: tuple[str, ...] = ()
    rows: tuple[tuple[str, ...], ...] = ()
    left: int = 1


@dataclass(frozen=True)
class Order:
    """The text of an order, written from a plan and its basis.

    `plan` and `basis` are already neutral.
    `report` and `report_day` are the technical report's number and date; a draft leaves them blank.
    """

    inputs: CampaignInputs
    plan: Plan
    basis: Basis
    agency: str
    report: str = BLANK
    report_day: str = BLANK
    labels: PointLabels | None = None
    observed: Observed | None = None

    @cached_property
    def _labels(self) -> PointLabels:
        return self.labels or PointLabels(self.inputs)

    @cached_property
    def _observed(self) -> Observed:
        return self.observed or Observed({}, thresholds_of(self.plan))

    @property
    def subject(self) -> str:
        return self._prose("subject")[0]

    def blocks(self) -> list[OrderBlock]:
        blocks = [*self._premises(), *self._commands(), *self._provisions()]
        return [block for block in blocks if block.text or block.items or block.rows]

    @property
    def notice_subject(self) -> str:
        return f"Avvio del procedimento. {self.subject}"

    def notice_blocks(self) -> list[OrderBlock]:
        """The notice that proceedings have begun, with what L. 241/1990, art. 8 asks of it."""
        return [
            OrderBlock("title", self._authority),
            OrderBlock("paragraph", f"Protocollo n. {BLANK} del {BLANK}"),
            OrderBlock("paragraph", "Ai titolari degli impianti seguenti:"),
            OrderBlock("list", items=tuple(self._addressees())),
            OrderBlock("subject", f"Oggetto: {self.notice_subject}"),
            *self._paragraphs("report"),
            *self._paragraphs("finding"),
            OrderBlock("list", items=tuple(self._findings())),
            OrderBlock("lead", "SI COMUNICA"),
            *self._paragraphs("notice"),
            *self._paragraphs("officer"),
            self._signature(),
        ]

    def _premises(self) -> Iterator[OrderBlock]:
        yield OrderBlock("title", self._authority)
        yield OrderBlock("title", f"Ordinanza{self._urgent} n. {BLANK} del {BLANK}")
        yield OrderBlock("subject", f"Oggetto: {self.subject}")
        yield OrderBlock("lead", self._signer.upper())
        if earlier := self.basis.earlier_orders:
            yield OrderBlock("paragraph", "Richiamati i provvedimenti già adottati per lo stesso sito:")
            yield OrderBlock("list", items=earlier)
        yield from self._paragraphs("report")
        yield from self._paragraphs("finding")
        yield OrderBlock("list", items=tuple(self._findings()))
        yield from (OrderBlock("paragraph", text) for text in self._weight_of_the_findings())
        if breaches := [breach_in_words(each) for each in self.basis.allowances if each.is_breach]:
            yield OrderBlock("paragraph", "Rilevato che le misure superano i valori già ordinati:")
            yield OrderBlock("list", items=tuple(text.removesuffix(".") for text in breaches))
        yield from self._paragraphs("law")
        yield OrderBlock("list", items=tuple(f"{act.citation}: {act.subject}" for act in self.plan.before.acts))
        yield from self._paragraphs("grounds")
        yield from self._paragraphs("urgency" if self.basis.urgency else "proceedings")

    def _commands(self) -> Iterator[OrderBlock]:
        yield OrderBlock("lead", "ORDINA")
        yield from self._paragraphs("addressees")
        yield OrderBlock("list", items=tuple(self._addressees()))
        commands = self._prose("command")
        yield from (OrderBlock("clause", f"{number}. {text}") for number, text in enumerate(commands, 1))
        yield self._table()
        yield from (OrderBlock("note", text) for text in self._table_notes())
        if particulars := tuple(self._particulars()):  # Unnumbered: each gestore's copy has only its own.
            yield OrderBlock("paragraph", "e inoltre:")
            yield OrderBlock("list", items=particulars)
        later = self._prose("completion")
        yield from (OrderBlock("clause", f"{number}. {text}") for number, text in enumerate(later, len(commands) + 1))

    def _provisions(self) -> Iterator[OrderBlock]:
        yield OrderBlock("lead", "DISPONE E INFORMA")
        for section in ("recheck", "sanctions", "further", "officer", "appeal", "copies"):
            yield from self._paragraphs(section)
        yield OrderBlock("list", items=tuple(self._copies()))
        yield self._signature()

    def _copies(self) -> Iterator[str]:
        undeclared = ", ".join(f"«{party.name}»" for party in self.basis.parties if party.is_undeclared)
        for name in self.basis.copy_to:
            reported = undeclared and name == INSPECTORATE
            yield f"{name}, a cui si segnala quanto non risulta nel catasto: {undeclared}" if reported else name

    def _signature(self) -> OrderBlock:
        return OrderBlock("signature", items=(f"Luogo e data: {BLANK}{BLANK}", self._signer, f"{BLANK}{BLANK}"))

    @property
    def _urgent(self) -> str:
        if not self.basis.urgency:
            return ""
        return " contingibile e urgente" if self.basis.authorities[0].kind == "comune" else " urgente"

    @property
    def _signer(self) -> str:
        return SIGNERS[self.basis.authorities[0].kind]

    @property
    def _authority(self) -> str:
        first, *others = self.basis.authorities
        return f"{UNKNOWN_BODY[first.kind]} {BLANK}" if others else first.name

    def _prose(self, section: str) -> list[str]:
        basis, site, protocol = self.basis, self.inputs.site, self.basis.protocol_number
        values = {
            "agenzia": self.agency,
            "autorita": self._authority,
            "sito": site.name,
            "comune": site.comune_name,
            "data_misure": format_date(self.inputs.day),
            "relazione": f"n. {self.report} del {self.report_day}",
            "protocollo": f"n. {protocol} del {self.report_day}" if protocol else f"n. {BLANK} del {BLANK}",
            "metodo": self._method(),
            "avvio": basis.proceedings or f"nota n. {BLANK} del {BLANK}",
            "urgenza": " ".join(basis.urgency.split()).removesuffix("."),
            "potere_urgenza": MAYORS_URGENT_POWER if basis.authorities[0].kind == "comune" else f"di {BLANK}",
            "sanzioni": self._sanctions(),
            "termine": str(basis.term_days),
            "giorni_tar": str(basis.tar_appeal_days),
            "giorni_capo_stato": str(basis.head_of_state_appeal_days),
            "spazio": BLANK,
        }
        return filled((DEFAULTS | basis.wording)[section], values)

    def _paragraphs(self, section: str) -> list[OrderBlock]:
        return [OrderBlock("paragraph", text) for text in self._prose(section)]

    def _sanctions(self) -> str:
        if any(act.short == "L. 36/2001" for act in self.plan.before.acts):
            return "le sanzioni dell'art. 15 della legge 36/2001"
        return "le sanzioni previste dalla legge"

    def _method(self) -> str:
        if agreed := self.basis.agreed:
            instead = ""
            if self.plan.before.regime.id != DM381_1998.id:
                instead = ", in luogo della procedura dell'art. 5 del DPCM 8 luglio 2003 e del suo Allegato C"
            return (
                f"d'accordo tra i titolari degli impianti ({self.plan.method.label.lower()}), con una proposta "
                f"motivata che {self.agency} ha verificato e accolto il {format_date(agreed.accepted_on)}{instead}"
            )
        procedure = "la procedura di riduzione a conformità dell'Allegato C del DM 381/1998"
        if self.plan.before.regime.id != DM381_1998.id:
            procedure += ", ai sensi dell'art. 5 del DPCM 8 luglio 2003 e del suo Allegato C"
        if self.basis.over_their_order and not self.basis.raw_readings_reason:
            return (
                "riportando prima ai valori già ordinati gli impianti che li superano, e applicando poi, solo dove un "
                f"superamento permane, {procedure}"
            )
        return f"con {procedure}"

    def _findings(self) -> Iterator[str]:
        for point in self.plan.before.points:
            if checks := [check for check in point.checks if check.needs_reduction]:
                place = f"{self._labels.description(point.key)}, comune di {self.inputs.point(point.key).comune_name}"
                field = f"campo misurato {figure(point.total_e_vm)} V/m"
                if (read_vm := self._observed.read_vm.get((point.key, ""))) is not None:
                    field = (
                        f"campo misurato {figure(read_vm)} V/m, che estrapolato alla massima potenza è "
                        f"{figure(point.total_e_vm)} V/m"
                    )
                indexes = "; ".join(
                    f"{lower_first(check.title)} di {self._observed.thresholds[point.key, check.title]}: "
                    f"indice {index(check.index)}"
                    for check in checks
                )
                yield f"punto {point.name} ({place}): {field}; {indexes}"

    def _weight_of_the_findings(self) -> Iterator[str]:
        """What an addressee could object to the findings, stated in the order's own grounds."""
        checks = [check for point in self.plan.before.points for check in point.checks if check.needs_reduction]
        if any(check.averaging is Averaging.DAY for check in checks):
            yield (
                "Considerato che l'indice sulle 24 ore è ricavato dalle misure a banda stretta, assumendo quel campo "
                "per l'intera giornata, ridotto del fattore α24 dove è dichiarato;"
            )
        if any(check.interval and check.interval.straddles for check in checks):
            yield (
                "Considerato che almeno una soglia cade entro l'incertezza di misura, riportata nella relazione, e che "
                "il confronto è fatto sul valore misurato, senza aggiungere né togliere l'incertezza;"
            )
        if self.basis.flags:
            yield "Preso atto delle segnalazioni sulle misure che la relazione riporta al paragrafo 1;"

    def _addressees(self) -> Iterator[str]:
        holders: dict[str, list[Party]] = {}
        for cut in addressed(self.plan):
            party = self.basis.party(cut.source)
            holders.setdefault(party.gestore_name or party.source, []).append(party)
        for parties in holders.values():
            first, names = parties[0], self._emitters(parties)
            if first.gestore_name:
                yield f"{first.gestore_name}{f', con sede in {first.address}' if first.address else ''}, per {names}"
            else:
                yield f"il titolare dell'emittente {names}, non censita nel catasto: {BLANK}{BLANK}"

    def _emitters(self, parties: list[Party]) -> str:
        """Each with its frequencies, if the reader may know them, and then the site where they stand."""
        by_site: dict[str, list[str]] = {}
        for party in parties:
            mhz = "; ".join(map(num, self._frequencies_mhz(party.source)))
            by_site.setdefault(party.site, []).append(f"«{party.name}» ({mhz} MHz)" if mhz else f"«{party.name}»")
        return "; ".join(", ".join([*names, f"nel {site}"] if site else names) for site, names in by_site.items())

    def _frequencies_mhz(self, source: str) -> list[float]:
        """Those that were measured. The inputs of a copy hold only the readings that its reader may see."""
        readings = (each for point in self.inputs.points for each in point.narrowband)
        return sorted({each.frequency_mhz for each in readings if each.source == source})

    def _table(self) -> OrderBlock:
        rows, must_act = cut_rows(self.plan), {cut.source for cut in addressed(self.plan)}
        several, powers = len(self.plan.before.points) > 1, any(row.power_w for row in rows)
        extrapolated = any(self._read_vm(row) is not None for row in rows)
        header = (
            "Impianto",
            *(["Punto"] if several else []),
            "Campo misurato (V/m)",
            *(["Campo estrapolato (V/m)"] if extrapolated else []),
            "Fattore di potenza",
            "Riduzione (dB)",
            *(["Potenza massima (W)"] if powers else []),
            "Limite da rispettare",
        )
        body = (
            (
                self._source_name(row),
                *([row.point_name] if several else []),
                *self._field_cells(row)[: 2 if extrapolated else 1],
                *self._cut_cells(row),
                *([readable(row.power_w)] if powers else []),
                self._limit(row) if row.cut.source in must_act else "nessuno nuovo",
            )
            for row in rows
        )
        return OrderBlock("table", rows=(header, *body), left=2 if several else 1)

    def _read_vm(self, row: CutRow) -> float | None:
        return self._observed.read_vm.get((row.point_key, row.cut.source))

    def _field_cells(self, row: CutRow) -> tuple[str, str]:
        """The field as it was read and, if it was extrapolated, at full power."""
        read_vm = self._read_vm(row)
        return (figure(row.e_vm), MISSING) if read_vm is None else (figure(read_vm), figure(row.e_vm))

    def _limit(self, row: CutRow) -> str:
        """The one figure that binds: the lower of the new watts and of those already imposed, or else the factor."""
        cut, party = row.cut, self.basis.party(row.cut.source)
        if is_changed(self.plan, cut):
            return "modifica"
        if cut.factor == 0:
            return "spento"
        if cut.allowed_power_w is not None:
            return f"{num(min(cut.allowed_power_w, party.earlier_allowed_w or cut.allowed_power_w))} W"
        is_readers = any(source.key == cut.source for source in self.inputs.sources)
        return f"fattore {num(cut.printed_factor)}" if is_readers else "omesso"

    def _source_name(self, row: CutRow) -> str:
        namesakes = sum(cut.name == row.cut.name for cut in self.plan.cuts) > 1
        gestore = self.basis.party(row.cut.source).gestore_name
        return f"{row.cut.name} ({gestore})" if namesakes and gestore else row.cut.name

    def _cut_cells(self, row: CutRow) -> tuple[str, str]:
        cut = row.cut
        if is_changed(self.plan, cut):
            return MISSING, MISSING
        if not cut.is_cut:
            return num(cut.printed_factor), "nessuna"
        return num(cut.printed_factor), num(cut.reduction_db) if cut.factor else "spegnimento"

    def _table_notes(self) -> Iterator[str]:
        yield (
            "Vincola il limite dell'ultima colonna, su tutte le portanti dell'impianto; le altre colonne ne danno "
            "ragione. Il fattore moltiplica la massima potenza di esercizio alla data delle misure. Un campo non "
            "estrapolato è assunto come campo a quella potenza. I watt sono calcolati con il fattore non "
            "arrotondato; poi fattori e watt sono arrotondati per difetto, i decibel per eccesso. Il campo dopo la "
            "riduzione, indicato nella relazione tecnica, serve a verificare il limite e non è un limite ulteriore."
        )
        named = {row.point_key for row in cut_rows(self.plan)}
        others = [each.key for each in self.plan.before.points if each.key in named and not each.needs_reduction]
        yield " ".join(f"Punto {self._labels.label(key)}: {self._labels.description(key)}." for key in others)
        regime = f"Regime applicato: {self.plan.before.regime.title}."
        if self.plan.method is Method.ALLEGATO_C:
            regime += f" Soglia di intervento dell'Allegato C: {num(self.plan.before.options.trigger)}."
        yield regime

    def _particulars(self) -> Iterator[str]:
        for cut in self.plan.cuts:
            source, party = self.plan.before.source(cut.source), self.basis.party(cut.source)
            if change := self.basis.change(cut.source):
                power = f", con {readable(change.power_w)} W in antenna" if change.power_w else ""
                named = f" (n. {change.configuration_id} del catasto{power})" if change.configuration_id else ""
                yield (
                    f"per «{cut.name}», di attivare entro lo stesso termine la nuova configurazione concordata{named}, "
                    "dopo averne ottenuto l'autorizzazione;"
                )
            elif source.above_authorised_power:
                yield (
                    f"per «{cut.name}», indicato a {readable(source.power_w)} W, oltre i "
                    f"{readable(source.authorised_power_w)} W autorizzati, di non superare in alcun caso il limite "
                    "indicato nella tabella;"
                )
            new_w, earlier_w = cut.allowed_power_w, party.earlier_allowed_w
            if new_w is not None and earlier_w is not None and earlier_w < new_w:
                yield (
                    f"per «{cut.name}», di rispettare il limite di {num(earlier_w)} W già imposto "
                    f"({party.earlier_order}), che è più restrittivo di quello dato dal fattore;"
                )
            elif party.earlier_order and (new_w is None or earlier_w is None):
                watts = "" if earlier_w is None else f" di {num(earlier_w)} W"
                yield (
                    f"per «{cut.name}», di rispettare comunque il limite{watts} già imposto ({party.earlier_order}), "
                    "se è più restrittivo;"
                )


def other_reading(plan: Plan) -> list[tuple[str, str, str]]:
    """The sources whose factor differs under the other trigger, each as (name, factor, other factor)."""
    other = plan.other_trigger
    if other is None or not other.differs or other.factors is None:
        return []
    rows = ((cut.name, num(cut.printed_factor), num(printed_factor(other.factors[cut.source]))) for cut in plan.cuts)
    return [row for row in rows if row[1] != row[2]]
