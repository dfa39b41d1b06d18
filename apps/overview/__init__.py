"""Pages that gather from many apps: each role's home, a site's history, statistics, the public map, the demo."""
