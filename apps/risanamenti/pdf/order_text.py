"""The order, as a list of blocks. The PDF and the DOCX only lay them out, so they cannot say different things."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from apps.campaigns.display.plan_display import CutRow, cut_rows
from apps.campaigns.snapshots.inputs import CampaignInputs
from apps.campaigns.templatetags.plan import figure, index
from apps.common.templatetags.ui import MISSING, num
from apps.compliance.exposure import CheckResult, PointResult
from apps.compliance.law.quantities import Quantity
from apps.compliance.law.rounding import printed_factor
from apps.compliance.plan import Method, Plan
from apps.documents.rules.wording import filled
from apps.formats.values.dates import format_date
from apps.risanamenti.display.ordered_fields import breach_in_words
from apps.risanamenti.rules.agreements import addressed, is_changed
from apps.risanamenti.rules.order_wording import BLANK
from apps.risanamenti.snapshots.edition_basis import Basis, Party

SIGNERS = {"comune": "Il Sindaco", "provincia": "La Provincia", "regione": "La Regione"}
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

    `report` and `report_day` are the technical report's number and date; a draft leaves them blank.
    """

    inputs: CampaignInputs
    plan: Plan
    basis: Basis
    agency: str
    report: str = BLANK
    report_day: str = BLANK

    @property
    def subject(self) -> str:
        return self._prose("subject")[0]

    def blocks(self) -> list[OrderBlock]:
        blocks = [*self._premises(), *self._commands(), *self._provisions()]
        return [block for block in blocks if block.text or block.items or block.rows]

    def _premises(self) -> Iterator[OrderBlock]:
        yield OrderBlock("title", self._authority)
        yield OrderBlock("title", f"Ordinanza n. {BLANK} del {BLANK}")
        yield OrderBlock("subject", f"Oggetto: {self.subject}")
        yield OrderBlock("lead", self._signer.upper())
        if earlier := self.basis.earlier_orders:
            yield OrderBlock("paragraph", "Richiamati i provvedimenti già adottati per lo stesso sito:")
            yield OrderBlock("list", items=earlier)
        yield from self._paragraphs("report")
        yield from self._paragraphs("finding")
        yield OrderBlock("list", items=tuple(self._findings()))
        if breaches := [breach_in_words(each) for each in self.basis.allowances if each.is_breach]:
            yield OrderBlock("paragraph", "Rilevato che le misure superano i valori già ordinati:")
            yield OrderBlock("list", items=tuple(text.removesuffix(".") for text in breaches))
        yield from self._paragraphs("law")
        yield OrderBlock("list", items=tuple(f"{act.citation}: {act.subject}" for act in self.plan.before.acts))
        yield from self._paragraphs("grounds")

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
        for section in ("recheck", "further", "officer", "appeal", "copies"):
            yield from self._paragraphs(section)
        yield OrderBlock("list", items=self.basis.copy_to)
        yield OrderBlock("signature", items=(f"Luogo e data: {BLANK}{BLANK}", self._signer, f"{BLANK}{BLANK}"))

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
            "termine": str(basis.term_days),
            "giorni_tar": str(basis.tar_appeal_days),
            "giorni_capo_stato": str(basis.head_of_state_appeal_days),
            "spazio": BLANK,
        }
        return filled(basis.wording[section], values)

    def _paragraphs(self, section: str) -> list[OrderBlock]:
        return [OrderBlock("paragraph", text) for text in self._prose(section)]

    def _method(self) -> str:
        if agreed := self.basis.agreed:
            return (
                f"d'accordo tra i titolari degli impianti ({self.plan.method.label.lower()}), con una proposta "
                f"motivata che {self.agency} ha verificato e accolto il {format_date(agreed.accepted_on)}"
            )
        procedure = "la procedura di riduzione a conformità dell'Allegato C del DM 381/1998"
        if self.basis.over_their_order and not self.basis.raw_readings_reason:
            return (
                "riportando prima ai valori già ordinati gli impianti che li superano, e applicando poi, solo dove un "
                f"superamento permane, {procedure}"
            )
        return f"con {procedure}"

    def _findings(self) -> Iterator[str]:
        for point in self.plan.before.points:
            if checks := [check for check in point.checks if check.needs_reduction]:
                where = self.inputs.point(point.key)
                place = ", ".join(filter(None, (where.comune_name, point.place.label.lower())))
                indexes = "; ".join(
                    f"{check.title.lower()} di {self._threshold(point, check)}: indice {index(check.index)}"
                    for check in checks
                )
                yield f"«{point.name}» ({place}), campo totale {figure(point.total_e_vm)} V/m; {indexes}"

    def _threshold(self, point: PointResult, result: CheckResult) -> str:
        """From the regime, not from the carriers: a gestore's copy lacks the others', and must read the same."""
        before, quantity = self.plan.before, result.quantity or Quantity.E
        check = next(each for each in before.regime.checks(point.place, before.options) if each.kind is result.kind)
        *others, last = dict.fromkeys(num(band.value(quantity)) for band in check.bands)
        if not others:
            return f"{last} {quantity.unit}"
        return f"{', '.join(others)} o {last} {quantity.unit} secondo la frequenza"

    def _addressees(self) -> Iterator[str]:
        holders: dict[str, list[Party]] = {}
        for cut in addressed(self.plan):
            party = self.basis.party(cut.source)
            holders.setdefault(party.gestore_name or party.source, []).append(party)
        for parties in holders.values():
            first, names = parties[0], ", ".join(f"«{party.name}»" for party in parties)
            if first.gestore_name:
                yield f"{first.gestore_name}{f', con sede in {first.address}' if first.address else ''}, per {names}"
            else:
                yield f"il titolare dell'emittente {names}, non censita nel catasto: {BLANK}{BLANK}"

    def _table(self) -> OrderBlock:
        rows = cut_rows(self.plan)
        several, powers = len(self.plan.before.points) > 1, any(row.power_w for row in rows)
        header = (
            "Impianto",
            *(["Punto"] if several else []),
            "Campo nel calcolo (V/m)",
            "Fattore di potenza",
            "Riduzione (dB)",
            "Campo consentito (V/m)",
            *(["Potenza massima (W)", "Potenza consentita (W)"] if powers else []),
        )
        body = (
            (
                self._source_name(row),
                *([row.point_name] if several else []),
                figure(row.e_vm),
                *self._cut_cells(row),
                *([num(row.power_w), num(row.allowed_power_w)] if powers else []),
            )
            for row in rows
        )
        return OrderBlock("table", rows=(header, *body), left=2 if several else 1)

    def _source_name(self, row: CutRow) -> str:
        namesakes = sum(cut.name == row.cut.name for cut in self.plan.cuts) > 1
        gestore = self.basis.party(row.cut.source).gestore_name
        return f"{row.cut.name} ({gestore})" if namesakes and gestore else row.cut.name

    def _cut_cells(self, row: CutRow) -> tuple[str, str, str]:
        cut, allowed = row.cut, row.allowed
        field = num(allowed.allowed_e_vm) if allowed else MISSING
        if allowed and allowed.allowed_h_am is not None:
            field += f" e {num(allowed.allowed_h_am)} A/m"
        if is_changed(self.plan, cut):
            return MISSING, "modifica", MISSING
        if not cut.is_cut:
            return num(cut.printed_factor), "nessuna", "invariato"
        return num(cut.printed_factor), num(cut.reduction_db) if cut.factor else "spegnimento", field

    def _table_notes(self) -> Iterator[str]:
        where = ", nel punto indicato" if len(self.plan.before.points) > 1 else ""
        yield (
            f"I campi sono ricavati dalle misure{where}: sono estrapolati alla massima potenza di esercizio alla data "
            "delle misure o, dove non lo sono, il calcolo li assume come tali. Il fattore "
            "moltiplica quella potenza, su tutte le portanti dell'impianto. Fattori e valori consentiti sono "
            "arrotondati per difetto, i decibel per eccesso. Fa fede la potenza consentita o, se manca, il fattore."
        )
        regime = f"Regime applicato: {self.plan.before.regime.title}."
        if self.plan.method is Method.ALLEGATO_C:
            regime += f" Soglia di intervento dell'Allegato C: {num(self.plan.before.options.trigger)}."
        if (other := self.plan.other_trigger) and other.differs:
            regime += (
                f" Con l'altra lettura (soglia {num(other.trigger)}) il risultato sarebbe diverso: il confronto è "
                "nella relazione tecnica."
            )
        yield regime

    def _particulars(self) -> Iterator[str]:
        for cut in self.plan.cuts:
            source, party = self.plan.before.source(cut.source), self.basis.party(cut.source)
            if change := self.basis.change(cut.source):
                power = f", con {num(change.power_w)} W in antenna" if change.power_w else ""
                named = f" (n. {change.configuration_id} del catasto{power})" if change.configuration_id else ""
                yield (
                    f"per «{cut.name}», di attivare entro lo stesso termine la nuova configurazione concordata{named}, "
                    "dopo averne ottenuto l'autorizzazione;"
                )
            elif source.above_authorised_power:
                yield (
                    f"per «{cut.name}», indicato a {num(source.power_w)} W, oltre i {num(source.authorised_power_w)} W "
                    f"autorizzati, di non superare in alcun caso la potenza consentita di {num(cut.allowed_power_w)} W;"
                )
            new_w, earlier_w = cut.allowed_power_w, party.earlier_allowed_w
            if party.earlier_order and (new_w is None or earlier_w is None or earlier_w < new_w):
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
