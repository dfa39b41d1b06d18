"""The import of a region's register. Run `python -m benchmarks.catasto [SITES]`.

It works in a temporary SQLite database, with two impianti and ten carriers on each site.
"""

import random
import resource
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from benchmarks.scratch import scratch_database

HEADER = (
    "Nome;Codice;Gestore;Servizio;Comune;Provincia;Latitudine;Longitudine;Altezza;Azimut;Frequenza;Potenza;Guadagno"
)


def register(sites: int) -> bytes:
    chance, lines = random.Random(1), [HEADER]
    for site in range(sites):
        place = f"Comune {site % 500};XX;{chance.uniform(44.8, 45.8):.6f};{chance.uniform(8.5, 12):.6f}"
        for gestore in (site % 7, 7 + site % 5):
            named = f"Impianto {site};C{site};Gestore {gestore};mobile;{place}"
            lines += (f"{named};30;{120 * (row % 3)};{800 + 300 * row};40;17" for row in range(5))
    return "\n".join(lines).encode()


@contextmanager
def timed(label: str) -> Iterator[None]:
    """Processor time, which other work on the machine disturbs less than the clock."""
    start = time.process_time()
    yield
    print(f"{time.process_time() - start:8.2f} s  {label}", flush=True)


def measure(sites: int) -> None:
    from apps.catasto.models import Carrier
    from apps.catasto.services import imports
    from apps.catasto.snapshots.import_options import Options

    data, rows = register(sites), 10 * sites
    with timed(f"read {rows} rows"):
        read = Options().read(data)
    source = imports.upload_register(None, "register.csv", data)
    with timed("store them"):
        imports.import_register(None, source, read)
    if (stored := Carrier.objects.count()) != rows:
        sys.exit(f"only {stored} of {rows} carriers were stored")
    print(f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:8.0f} MB at the peak")


if __name__ == "__main__":
    with scratch_database():
        measure(int(sys.argv[1]) if len(sys.argv) > 1 else 15_000)
