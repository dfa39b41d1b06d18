"""Issuing documents, and delivering them."""
