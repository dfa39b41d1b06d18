"""Telling the apps above that what some impianti transmit, or when, has changed."""

from collections.abc import Callable, Collection

from apps.catasto.models import Impianto

EMISSION_WATCHERS: list[Callable[[Collection[Impianto]], None]] = []


def emissions_changed(*impianti: Impianto) -> None:
    """Tell `EMISSION_WATCHERS`, in the transaction that made the change and once it is whole."""
    for watcher in EMISSION_WATCHERS:
        watcher(impianti)
