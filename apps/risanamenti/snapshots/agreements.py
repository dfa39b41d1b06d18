"""An agreed alternative to Allegato C (linee guida, §6), as frozen inputs from which its plan can be recomputed."""

from dataclasses import dataclass, field

from apps.compliance.plan import Method
from apps.compliance.snapshot import Snapshot
from apps.forecasts.snapshots.alteration import Alteration
from apps.risanamenti.snapshots.allowances import Allowance


@dataclass(frozen=True)
class ConfigurationChange(Snapshot):
    """A source's new configuration, frozen beside the measured one so that its effect can be computed again.

    `points` are the keys of the alteration's points.

    `catasto_over_measured` is the old antennas' power in the forecast, over the power that gave the measured field.
    """

    source: str
    configuration_id: int
    power_w: float | None
    points: tuple[str, ...]
    alteration: Alteration
    radio_digest: str
    catasto_over_measured: float = 1.0


@dataclass(frozen=True)
class AgreedTerms(Snapshot):
    """What the operators agree on, from which the plan is computed.

    `factors` and `changes` belong to the operators' own proposal; the other methods compute theirs.
    """

    method: Method
    factors: dict[str, float] = field(default_factory=dict)
    changes: tuple[ConfigurationChange, ...] = ()
    allowances: tuple[Allowance, ...] = ()
    """What earlier orders allow, which no agreement can raise."""
