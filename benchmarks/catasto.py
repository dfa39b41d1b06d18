"""A region's register: its import, lists, map and exports. Run `python -m benchmarks.catasto [SITES]`.

It works in a temporary SQLite database, with two impianti and ten carriers on each site.
"""

import os
import random
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager

HEADER = (
    "Nome;Codice;Gestore;Servizio;Comune;Provincia;Latitudine;Longitudine;Altezza;Azimut;Frequenza;Potenza;Guadagno"
)
PAGES = (
    "/siti/",
    "/siti/?incomplete=true&pagina=200",
    "/siti/?ordina=-impianti_count",
    "/impianti/",
    "/impianti/?status=active&q=Comune+7",
    "/impianti/1/",
    "/siti/1/?giorno=2020-01-01",
    "/mappa/siti/",
    "/api/v1/impianti/",
    "/api/v1/public-map/",
    "/impianti/?esporta=csv",
    "/siti/?esporta=geojson",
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
    from django.core.management import call_command
    from django.test import Client

    from apps.accounts.models import Agency, User
    from apps.catasto.importing.options import Options
    from apps.catasto.services import imports

    call_command("migrate", verbosity=0)
    Agency.objects.create(pk=1, public_map=True)
    data = register(sites)
    with timed(f"read {10 * sites} rows"):
        read = Options().read(data)
    source = imports.upload_register(None, "register.csv", data)
    with timed("store them"):
        imports.import_register(None, source, read)
    del read
    client = Client(headers={"host": "localhost"})
    client.force_login(User.objects.create(username="tecnico", role="tecnico"))
    client.get("/siti/1/")
    for path in PAGES:
        with timed(path):
            response = client.get(path)
            response.getvalue()
        if response.status_code != 200:
            sys.exit(f"{path} answered {response.status_code}")


def main() -> None:
    import django

    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(DM381_DATA_DIR=folder, DATABASE_URL="", DJANGO_SETTINGS_MODULE="dm381site.settings")
        django.setup()
        measure(int(sys.argv[1]) if len(sys.argv) > 1 else 15_000)


if __name__ == "__main__":
    main()
