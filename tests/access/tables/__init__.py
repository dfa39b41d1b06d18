"""One module for each part of the product, each with its `ROUTES`."""
