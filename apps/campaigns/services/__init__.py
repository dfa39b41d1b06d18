"""Each change to a campaign, as one named function."""
