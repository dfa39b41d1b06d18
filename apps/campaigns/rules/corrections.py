"""The engine versions that changed what stored measurements give. docs/changing.md says when to add one."""

from apps.compliance.versions import Correction

EVALUATION_CORRECTIONS: tuple[Correction, ...] = ()
"""Each looks at a `CampaignInputs`. They also hold for the plans that rest on an evaluation."""

LOG_CORRECTIONS: tuple[Correction, ...] = ()
"""Each looks at a `LogSummary`."""
