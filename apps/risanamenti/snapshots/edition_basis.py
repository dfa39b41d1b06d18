"""What an edition of the report and the order freezes, besides its evaluation and its plan."""

from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from apps.compliance.notes import Note
from apps.compliance.snapshot import Snapshot
from apps.risanamenti.snapshots.allowances import Allowance


@dataclass(frozen=True)
class Authority(Snapshot):
    """A body that may adopt the order. `kind` is a `Body.Kind`; `title` is how a letter addresses it."""

    key: str
    kind: str
    name: str
    title: str
    comune_ids: tuple[int, ...]


@dataclass(frozen=True)
class Party(Snapshot):
    """Who answers for a source. One that the catasto lacks may have nothing but its name."""

    source: str
    name: str
    impianto_id: int | None = None
    gestore_id: int | None = None
    gestore_name: str = ""
    address: str = ""
    earlier_order: str = ""
    """The order behind the strictest limit that already binds the impianto, if any."""
    earlier_allowed_w: Decimal | None = None
    site: str = ""
    """Where the impianto stands, which may be another site than the campaign's."""

    @property
    def key(self) -> str:
        """The party's key, which is the same for all sources of one gestore."""
        return f"gestore-{self.gestore_id}" if self.gestore_id else self.source

    @property
    def is_undeclared(self) -> bool:
        """Whether the catasto lacks it. A copy that hides an impianto's id still gives its site."""
        return not (self.impianto_id or self.site)

    @property
    def holder(self) -> str:
        return self.gestore_name or self.name


@dataclass(frozen=True)
class ChangedImpianto(Snapshot):
    """An agreed new configuration, as the documents name it."""

    source: str
    configuration_id: int | None
    power_w: float | None


@dataclass(frozen=True)
class Agreed(Snapshot):
    """The operators' agreement (linee guida, §6). `consents` pairs each holder's name with the day of its consent."""

    reasons: str
    consents: tuple[tuple[str, date], ...]
    accepted_on: date
    changes: tuple[ChangedImpianto, ...] = ()


@dataclass(frozen=True)
class Basis(Snapshot):
    """The authorities, parties, terms and wording of an edition, frozen so that its documents never change.

    `flags` concern instruments and evidence, `doubts` a source's power; `reason` is why neither stops the act.
    """

    round_number: int
    authorities: tuple[Authority, ...]
    comuni: tuple[str, ...]
    parties: tuple[Party, ...]
    term_days: int
    tar_appeal_days: int
    head_of_state_appeal_days: int
    copy_to: tuple[str, ...]
    wording: dict[str, str] = field(default_factory=dict)
    protocol_number: str = ""
    """The report's, on the day of its issue."""
    earlier_orders: tuple[str, ...] = ()
    agreed: Agreed | None = None
    flags: tuple[Note, ...] = ()
    doubts: tuple[Note, ...] = ()
    reason: str = ""
    correction: str = ""
    allowances: tuple[Allowance, ...] = ()
    """What earlier orders allow, against what was measured."""
    raw_readings_reason: str = ""
    """Why Allegato C ran on the readings as they were, although a source was over its order."""
    urgency: str = ""
    """Why the order is urgent, so that no notice of the proceedings precedes it."""
    proceedings: str = ""
    """The notice with which the authority has already told the gestori that proceedings began."""

    @property
    def awaits_notice(self) -> bool:
        """Whether the gestori must still be told that proceedings have begun (L. 241/1990, art. 7)."""
        return not (self.urgency or self.proceedings)

    def party(self, source: str) -> Party:
        return {party.source: party for party in self.parties}[source]

    def change(self, source: str) -> ChangedImpianto | None:
        return next((each for each in (self.agreed.changes if self.agreed else ()) if each.source == source), None)

    @property
    def over_their_order(self) -> list[str]:
        """The names of the sources that were measured over a standing order."""
        return [each.name for each in self.allowances if each.is_over]

    @property
    def gestore_names(self) -> dict[str, str]:
        return {party.source: party.gestore_name for party in self.parties}

    def seen_by(self, own: frozenset[str]) -> "Basis":
        """The basis as the gestore of the sources `own` may see it: of the other parties, only names and sites."""
        parties = tuple(
            party
            if party.source in own
            else Party(party.source, party.name, gestore_name=party.gestore_name, site=party.site)
            for party in self.parties
        )
        agreed = self.agreed and replace(
            self.agreed,
            changes=tuple(
                each if each.source in own else ChangedImpianto(each.source, None, None) for each in self.agreed.changes
            ),
        )
        # A reason given for a doubt about somebody's power may well state that power.
        reason = "" if self.doubts else self.reason
        allowances = tuple(each.seen_by(own) for each in self.allowances)
        return replace(self, parties=parties, agreed=agreed, doubts=(), reason=reason, allowances=allowances)
