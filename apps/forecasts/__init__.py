"""What is computed, and where to measure next."""
