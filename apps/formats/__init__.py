"""Bytes to engine values and back. No Django import."""
