"""Frozen values that are stored as JSON. No queries."""

# The catalogues of the notes that these values hold, so that decoding finds every kind.
from apps.campaigns.snapshots import campaign_notes  # noqa: F401
from apps.risanamenti.snapshots import risanamento_notes  # noqa: F401
