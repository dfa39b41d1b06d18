"""From Allegato 1 to the parere."""
