"""GIS files: buildings and terrain in, features and grids out."""
