"""Exports of whole tables, each from a gunicorn of its own with one worker, whose resident memory is watched.

The same export of one small comune, or of one search, goes first: it loads the code, and its peak is the baseline.
"""

from apps.accounts.models import Comune, User
from benchmarks.region import processes
from benchmarks.region.client import fetch, headers_of
from benchmarks.region.report import judged

MAX_GROWTH_MB = 40
TIMEOUT_S = 300
EXPORTS = (
    "/siti/?esporta=csv",
    "/impianti/?esporta=csv",
    "/impianti/?esporta=xlsx",
    "/impianti/?esporta=geojson",
    "/impianti/?esporta=gpkg",
    "/impianti/?portanti=csv",
    "/istanze/?esporta=csv",
    "/documenti/?esporta=csv",
    "/registro/?esporta=csv",
)


def run(scale: float) -> bool:
    headers, met = headers_of(User.objects.get(username="responsabile")), []
    town = Comune.objects.filter(sites__isnull=False).latest("pk").name.replace(" ", "+")
    print(f"Scale {scale:g}.")
    with processes.redis():
        for url in EXPORTS:
            with processes.gunicorn("--workers=1") as (port, master):
                small = fetch(port, headers, f"{url}&q={town}", TIMEOUT_S)
                (worker,) = processes.children(master)
                before_mb = processes.peak_memory_mb(worker)
                whole = fetch(port, headers, url, TIMEOUT_S)
                growth_mb = processes.peak_memory_mb(worker) - before_mb
            problem = small.problem or whole.problem
            figure = problem or (
                f"{url}: {whole.size_bytes / 2**20:.1f} MB in {whole.seconds:.1f} s, first byte after "
                f"{whole.first_byte_s:.1f} s, memory {before_mb:.0f} + {growth_mb:.0f} MB"
            )
            met.append(judged(figure, f"under {MAX_GROWTH_MB} MB more", not problem and growth_mb < MAX_GROWTH_MB))
    return all(met)
