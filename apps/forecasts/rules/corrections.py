"""The engine versions that changed what stored forecasts give. docs/changing.md says when to add one."""

from apps.compliance.versions import Correction

FORECAST_CORRECTIONS: tuple[Correction, ...] = ()
"""Each looks at a forecast's `Inputs`."""
