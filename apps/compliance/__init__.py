"""The engine: the law as pure functions. No Django import and no I/O."""
