"""From an exceedance to a closed case."""
