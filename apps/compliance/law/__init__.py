"""What the law sets: regimes, thresholds, open readings, verdicts and rounding."""
