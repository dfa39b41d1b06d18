"""Frozen values that are stored as JSON. No queries."""

# The catalogues of the notes that these values hold, so that decoding finds every kind.
from apps.catasto.snapshots import beam_notes  # noqa: F401
from apps.compliance import engine_notes  # noqa: F401
from apps.forecasts.snapshots import forecast_notes  # noqa: F401
