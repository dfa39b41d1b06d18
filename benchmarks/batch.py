"""A region's forecasts as one batch, on two worker processes. Run as `python -m benchmarks.batch [SITES]`.

The catasto always holds 15,000 sites and 150,000 carriers, so that the search for neighbours costs what it would. The
batch covers the towns that hold the first SITES of them (by default all), which get buildings and terrain.

A town has 25 sites about 500 m apart, and 600 buildings to the square kilometre: some 170 around each site. One site in
25 has a broadcast station. The target is under 30 minutes for all 15,000.
"""

import math
import multiprocessing
import os
import random
import sys
import time
from typing import Any

from benchmarks.scratch import scratch_database

SITES, WORKERS, TARGET_S = 15_000, 2, 30 * 60
SIDE, SPACING_M, BUILDING_SPACING_M = 5, 500, 41
TOWN_STEP_DEG, TOWNS_IN_A_ROW = 0.06, 25
BANDS = ((806, 30, 15.5, 10), (945, 20, 16, 9), (1845, 40, 17.5, 6), (2140, 40, 18, 5.5), (3700, 60, 21, 7))


def frame_of(town: int) -> Any:
    from apps.formats.geo.coordinates import LocalFrame

    row, column = divmod(town, TOWNS_IN_A_ROW)
    return LocalFrame(44.5 + TOWN_STEP_DEG * row, 9 + 1.4 * TOWN_STEP_DEG * column)


def fill_catasto(towns: int) -> None:
    from apps.accounts.models import Comune, Gestore
    from apps.catasto.models import Antenna, Carrier, Configuration, Impianto, Site
    from apps.compliance.synthetic_patterns import omni, sector_panel
    from tests.forecasts.builders import stored_pattern

    chance, gestore = random.Random(381), Gestore.objects.create(name="Gestore")
    panels = {
        (mhz, tilt): stored_pattern(
            sector_panel(gain_dbi=dbi, frequency_mhz=mhz, tilt_deg=tilt, vertical_beamwidth_deg=width)
        )
        for mhz, _watts, dbi, width in BANDS
        for tilt in range(2, 9)
    }
    stack, sites = stored_pattern(omni()), []
    for town in range(SITES // SIDE**2):
        comune = Comune.objects.create(
            name=f"Comune {town}", istat_code=f"9{town:05}", province_code="XA" if town < towns else "XB"
        )
        for spot in range(SIDE**2):
            x, y = (SPACING_M * (step + chance.uniform(-0.3, 0.3)) for step in divmod(spot, SIDE))
            latitude, longitude = map(float, frame_of(town).to_geographic(x, y))
            sites.append(Site(name=f"Sito {town}-{spot}", comune=comune, latitude=latitude, longitude=longitude))
    services = ["radio" if number % SIDE**2 == 0 else "mobile" for number in range(SITES)]
    impianti = Impianto.objects.bulk_create(
        Impianto(site=site, gestore=gestore, name=site.name, service=service)
        for site, service in zip(Site.objects.bulk_create(sites), services, strict=True)
    )
    rows = Configuration.objects.bulk_create(Configuration(impianto=each, state="active") for each in impianti)
    antennas, carriers = [], []
    for row, service in zip(rows, services, strict=True):
        turn, height_m = chance.uniform(0, 120), chance.uniform(24, 36)
        for sector in range(1 if service == "radio" else 3):
            antenna = Antenna(configuration=row, label=str(sector), height_m=height_m, azimuth_deg=turn + 120 * sector)
            antennas.append(antenna)
            if service == "radio":
                carriers.append(Carrier(antenna=antenna, frequency_mhz=98, power_w=2000, gain_dbi=8, pattern=stack))
                continue
            for mhz, power_w, gain_dbi, _width in chance.sample(BANDS, chance.choice((3, 4))):
                pattern = panels[mhz, chance.randrange(2, 9)]
                fields = {"frequency_mhz": mhz, "power_w": power_w, "gain_dbi": gain_dbi, "alpha24": 0.6}
                carriers.append(Carrier(antenna=antenna, pattern=pattern, **fields))
    Antenna.objects.bulk_create(antennas)
    print(f"{len(sites)} sites, {len(Carrier.objects.bulk_create(carriers))} carriers")


def fill_town(town: int) -> None:
    import numpy as np

    from apps.catasto.models import Building, BuildingSet
    from apps.catasto.services.geodata import import_terrain

    chance, frame = random.Random(town), frame_of(town)
    owner = BuildingSet.objects.create(name=f"Edifici {town}", west=0, south=0, east=0, north=0)
    buildings, steps = [], range(-500, SIDE * SPACING_M, BUILDING_SPACING_M)
    for x, y in ((x, y) for x in steps for y in steps):
        width, depth = chance.uniform(10, 28), chance.uniform(10, 28)
        ring = np.array([(0, 0), (1, 0), (1, 0.6), (0.5, 0.6), (0.5, 1), (0, 1), (0, 0)]) * (width, depth) + (x, y)
        outline = frame.geometry_to_geographic({"type": "Polygon", "coordinates": [ring]})
        (west, south), (east, north) = outline["coordinates"][0][0], np.max(outline["coordinates"][0], axis=0)
        bounds = {"west": west, "south": south, "east": east, "north": north, "latitude": south, "longitude": west}
        buildings.append(Building(building_set=owner, footprint=outline, height_m=3 * chance.randint(2, 6), **bounds))
    Building.objects.bulk_create(buildings)

    cells = 350
    south, west = map(float, frame.to_geographic(-900, -900))
    grid = 200 + town + 8 * np.add.outer(np.sin(np.arange(cells) / 23), np.cos(np.arange(cells) / 31))
    header = f"ncols {cells}\nnrows {cells}\nxllcorner {west}\nyllcorner {south}\ncellsize 0.00015\n"
    lines = "\n".join(" ".join(f"{value:.2f}" for value in row) for row in grid.tolist())
    import_terrain(None, f"terreno-{town}.asc", (header + lines).encode(), epsg=6706)


def run(count: int) -> bool:
    from django.db import connection
    from django.db.models import Sum
    from django.db.models.functions import Length

    from apps.accounts.models import User
    from apps.catasto.models import Site
    from apps.forecasts.models import Blob
    from apps.forecasts.services.batches import screen_site, start_batch
    from apps.jobs.runner import run_all

    towns = math.ceil(count / SIDE**2)
    fill_catasto(towns)
    for town in range(towns):
        fill_town(town)
    batch = start_batch(User.objects.create(username="tecnico", name="Tecnico", role="tecnico"), province_code="XA")
    sample = screen_site(None, batch, Site.objects.get(name="Sito 0-12").pk).inputs  # It also loads the kernel.
    print(f"a site in mid-town has {sample.building_count} buildings and {len(sample.emitters)} impianti around it")
    connection.close()
    workers = [multiprocessing.get_context("fork").Process(target=run_all) for _ in range(WORKERS)]
    start = time.perf_counter()
    for worker in workers:
        worker.start()
    for worker in workers:
        worker.join()
    wall_s, cpu_s = time.perf_counter() - start, os.times().children_user + os.times().children_system

    done = batch.forecasts.count()
    if done != batch.job.total:
        raise SystemExit(f"only {done} of {batch.job.total} sites were stored: {batch.job.all_failures()[:3]}")
    stored_kb = Blob.objects.aggregate(size=Sum(Length("data")))["size"] / 1000 / done
    print(f"{done} sites on {WORKERS} workers: {wall_s:.1f} s; each {cpu_s / done:.3f} s of CPU and {stored_kb:.0f} kB")
    by_clock, by_cpu = wall_s * SITES / done / 60, cpu_s * SITES / done / WORKERS / 60
    print(f"{SITES} sites: {by_clock:.1f} minutes by the clock, {by_cpu:.1f} by CPU (target {TARGET_S / 60:.0f})")
    return 60 * by_clock < TARGET_S


if __name__ == "__main__":
    with scratch_database():
        sys.exit(0 if run(int(sys.argv[1]) if len(sys.argv) > 1 else SITES) else 1)
