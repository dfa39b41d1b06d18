"""The Django project: settings, routes and the entry points of the web server, the worker and the command."""
