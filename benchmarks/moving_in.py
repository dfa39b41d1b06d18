"""An agency's archive, loaded and joined. Run `python -m benchmarks.moving_in [SHARE] [--register-first]`.

In full it is 5,000 pattern files and a register of 150,000 carriers, in a temporary SQLite database; a SHARE such as
0.05 scales both. Half the impianti name their pattern files, and half only their antennas' models. It fails if a
carrier does not get the pattern that was meant, or if the run takes over 5 minutes or 1 GB.
"""

import argparse
import io
import random
import resource
import sys
import time
import zipfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.catasto import timed
from benchmarks.scratch import scratch_database

PATTERNS, CARRIERS = 5000, 150_000
MOST_SECONDS, MOST_MB = 300, 1024
BANDS_MHZ, TILTS_DEG = (700, 900, 1800, 2600, 3600), range(10)
CARRIERS_PER_IMPIANTO = 6
HEADER = (
    "Codice;Nome;Gestore;Servizio;Stato;Comune;Latitudine;Longitudine;Data attivazione;Altezza (m);Azimut (°N);"
    "Tilt elettrico;Frequenza (MHz);Potenza (W);Modello antenna;Diagramma"
)


def file_name(model: str, band_mhz: float, tilt_deg: float) -> str:
    return f"{model}_{band_mhz:04.0f}_{tilt_deg:02.0f}T.msi"


def msi(model: str, band_mhz: int, tilt_deg: int, width_deg: float) -> str:
    def cut(centre_deg: float, beam_deg: float) -> Iterator[str]:
        for angle in range(360):
            off_deg = (angle - centre_deg + 180) % 360 - 180
            yield f"{angle} {min(12 * (off_deg / beam_deg) ** 2, 30):.2f}"

    head = [f"NAME {model}", f"FREQUENCY {band_mhz}", "GAIN 17.5 dBi", f"ELECTRICAL_TILT {tilt_deg}"]
    return "\n".join([*head, "HORIZONTAL 360", *cut(0, width_deg), "VERTICAL 360", *cut(tilt_deg, 7), ""])


def write_library(path: Path, models: list[str]) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, model in enumerate(models):
            for band in BANDS_MHZ:
                for tilt in TILTS_DEG:
                    text = msi(model, band, tilt, 60 + number / 10)
                    archive.writestr(f"{model}/{band}/{file_name(model, band, tilt)}", text)


def write_register(path: Path, models: list[str], impianti: int) -> None:
    """Two impianti on each site, each with three sectors of two carriers."""
    chance, lines, place = random.Random(1), [HEADER], ""
    for number in range(impianti):
        if number % 2 == 0:
            place = f"Comune {number % 500};{chance.uniform(44.8, 45.8):.6f};{chance.uniform(8.5, 12):.6f}"
        named = f"C{number};Impianto {number};Gestore {number % 7};mobile;Attivo;{place};15/03/2019"
        model, height_m, north_deg = chance.choice(models), chance.randrange(15, 45), chance.randrange(120)
        for sector in range(3):
            for band in chance.sample(BANDS_MHZ, 2):
                tilt = chance.choice(TILTS_DEG)
                file = file_name(model, band, tilt) if number % 2 else ""
                radio = f"{height_m};{north_deg + 120 * sector};{tilt};{band + 20};{chance.randrange(10, 120)}"
                lines.append(f"{named};{radio};{model};{file}")
    path.write_text("\n".join(lines))


def load_library(path: Path) -> None:
    from apps.catasto.services.pattern_library import import_library, upload_library

    shown: set[int] = set()

    def progress(percent: int, message: str) -> None:
        if percent // 10 not in shown:
            shown.add(percent // 10)
            print(f"{message}: {percent} %", file=sys.stderr)

    with timed("load the library"), path.open("rb") as file:
        import_library(None, upload_library(None, path.name, file), progress)


def load_register(path: Path) -> None:
    from django.core.management import call_command

    with timed("load the register"):
        call_command("import_catasto", str(path), stdout=io.StringIO())


def measure(share: float, *, register_first: bool) -> None:
    from django.conf import settings

    from apps.catasto.models import AntennaPattern, Carrier
    from apps.catasto.selectors.completeness import completeness
    from apps.catasto.services.pattern_joins import join_patterns

    models = [f"PN{7000 + number}" for number in range(max(1, round(share * PATTERNS / 50)))]
    impianti = round(share * CARRIERS / CARRIERS_PER_IMPIANTO)
    library, register = Path(settings.DATA_DIR, "library.zip"), Path(settings.DATA_DIR, "register.csv")
    write_library(library, models)
    write_register(register, models, impianti)

    start, steps = time.perf_counter(), [(load_library, library), (load_register, register)]
    for load, path in reversed(steps) if register_first else steps:
        load(path)
    with timed("join what is left"):
        join_patterns(None)
    with timed("count what is complete"):
        complete = completeness()["complete"]
    seconds, peak_mb = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024

    rows = Carrier.objects.values_list("pattern__filename", "antenna__model", "frequency_mhz", "electrical_tilt_deg")
    right = sum(file == file_name(model, mhz - 20, tilt or 0) for file, model, mhz, tilt in rows.iterator())
    print(f"{AntennaPattern.objects.count()} patterns, {right} carriers rightly joined, {complete} impianti complete")
    print(f"{seconds:8.1f} s  by the clock\n{peak_mb:8.0f} MB at the peak")
    if (right, complete) != (impianti * CARRIERS_PER_IMPIANTO, impianti):
        sys.exit("some carriers did not get their pattern")
    if seconds > MOST_SECONDS or peak_mb > MOST_MB:
        sys.exit(f"over {MOST_SECONDS} s or {MOST_MB} MB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("share", type=float, nargs="?", default=1.0)
    parser.add_argument("--register-first", action="store_true")
    arguments = parser.parse_args()
    with scratch_database():
        measure(arguments.share, register_first=arguments.register_first)
