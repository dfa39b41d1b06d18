"""One reader for each kind of file, but for GIS files, logs and patterns, which have their own packages."""
