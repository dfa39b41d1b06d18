"""Numbered, frozen PDFs and their delivery."""
