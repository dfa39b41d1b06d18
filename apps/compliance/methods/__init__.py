"""The methods by which `reduction` finds its factors."""
