"""Sites, impianti, antennas, carriers, patterns, receptors, buildings and terrain."""
