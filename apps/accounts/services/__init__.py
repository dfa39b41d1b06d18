"""Each change to the agency's directory, as one function that pages, API and commands call."""
