"""Every change to the catasto. `actor` is None where the application itself acts."""
