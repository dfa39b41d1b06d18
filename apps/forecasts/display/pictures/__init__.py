"""A forecast's pictures as SVG, the same in pages and PDFs."""
