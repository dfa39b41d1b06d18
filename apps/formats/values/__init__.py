"""Single values as people write them: numbers, dates, units and text."""
