"""Radio data and patterns for tests."""

from apps.catasto.radio.library import add_patterns
from apps.overview.demo.radio import doubtful_file, mobile_spec
from tests.world import SECRET, once

__all__ = ["doubtful_file", "doubtful_pattern", "full_spec", "mobile_spec"]


@once
def full_spec(world):
    """3 sectors at 30 m and 18 carriers, 660 W in all, complete and plausible, with patterns of `world.gestore`."""
    return mobile_spec(world.gestore_user)


@once
def doubtful_pattern(world):
    return add_patterns(world.gestore_user, f"Collineare {SECRET}a.msi", doubtful_file()).added[0]
