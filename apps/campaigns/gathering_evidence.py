"""From a campaign's instruments and logs to the `Evidence` that an evaluation freezes."""

from apps.campaigns.evidence import Evidence, InstrumentUsed
from apps.campaigns.models import Instrument
from apps.campaigns.snapshot import CampaignInputs
from apps.compliance.quantities import Quantity


def gather_evidence(inputs: CampaignInputs, instruments: list[Instrument]) -> Evidence:
    """`inputs` has everything but its evidence; `instruments` are the campaign's, which include each reading's."""
    return Evidence(
        instruments=tuple(
            InstrumentUsed(
                each.pk, str(each), each.kind, Quantity(each.quantity), each.from_mhz, each.to_mhz, each.uncertainty_db
            )
            for each in instruments
        )
    )
