"""Each change of a case's state, as one named function."""
