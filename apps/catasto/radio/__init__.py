"""An impianto's radio data and the library of patterns. See docs/radio-data.md."""
