"""From an act to a sealed PDF/A."""
