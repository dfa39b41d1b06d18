"""From a dossier's submission to its verdict and its draft parere. Run as `python -m benchmarks.parere [OUT.pdf]`.

The dossier has 9 antennas of 6 carriers each: three sectors at each of three heights, with a power for each height.
Real patterns and the buildings of central Turin are used where the samples are present (DM381_SAMPLES), and made-up
ones elsewhere. A small dossier goes first, untimed, as a server that is at work has already loaded the kernel and the
fonts. The target is under 10 s.
"""

import io
import sys
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.forecast import buildings, patterns, timed
from benchmarks.scratch import scratch_database
from tests.samples import SAMPLES

TARGET_S = 10
HEIGHTS_M = (36, 39, 42)


def import_buildings() -> tuple[float, float]:
    """The latitude and longitude of their middle."""
    from apps.catasto.models import Building
    from apps.catasto.services import geodata
    from apps.formats.geo.coordinates import LocalFrame
    from apps.formats.gis.writers import feature, write_geojson
    from apps.jobs.runner import run_all

    if SAMPLES.is_dir():
        archive = io.BytesIO()
        with zipfile.ZipFile(archive, "w") as packed:
            for path in (SAMPLES / "geo" / "torino_centro").iterdir():
                packed.write(path, path.name)
        data = archive.getvalue()
    else:
        place = LocalFrame(45.06, 7.67).geometry_to_geographic
        rings = (([[*each.footprint[0][0], each.footprint[0][0][0]]], each.roof_height_m) for each in buildings())
        data = write_geojson(feature(place({"type": "Polygon", "coordinates": r}), {"height": m}) for r, m in rings)
    geodata.request_buildings(None, geodata.upload_buildings(None, "edifici", data), height_column="height")
    run_all()
    latitude, longitude = np.median(list(Building.objects.values_list("latitude", "longitude")), axis=0)
    return float(latitude), float(longitude)


def radio_data(world: Any) -> dict[str, Any]:
    from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec, RadioSpec
    from tests.forecasts.builders import stored_pattern

    ids = {mhz: stored_pattern(each, world.gestore).pk for mhz, each in patterns().items()}
    carriers = [
        tuple(
            CarrierSpec(mhz, technology="lte", power_w=power_w, alpha24=0.6, pattern_id=pk) for mhz, pk in ids.items()
        )
        for power_w in (15, 20, 25)
    ]
    antennas = (
        AntennaSpec(
            f"Settore {3 * i + sector + 1}", "Pannello", 2, height_m, 25 * i + 120 * sector, carriers=carriers[i]
        )
        for i, height_m in enumerate(HEIGHTS_M)
        for sector in range(3)
    )
    return RadioSpec(tuple(antennas)).to_json()


def steps(draft: Any) -> tuple[bytes, Any, dict[str, tuple[float, float]]]:
    from apps.documents.services.issuing import draft as print_draft
    from apps.dossiers.display.working_parere import working_parere
    from apps.dossiers.pdf.parere import parere_act
    from apps.dossiers.services.filing import submit
    from apps.jobs.runner import run_all

    dossier, *filing = timed(lambda: submit(draft.gestore.users.get(), draft, draft.version, ""))
    _none, *forecast = timed(run_all)
    working = working_parere(dossier)
    pdf, *layout = timed(lambda: print_draft(parere_act(working)))
    seconds = {"submission, receipt": filing, "forecast": forecast, "pictures, draft PDF": layout}
    return pdf, working.forecast, {name: (clock, cpu) for name, (clock, cpu) in seconds.items()}


def run() -> bool:
    from apps.catasto.services.configurations import discard_configuration
    from tests.dossiers.builders import filed_at, fresh, make_draft
    from tests.forecasts.builders import EAST_M, NORTH_M
    from tests.world import LATITUDE, LONGITUDE, World

    world = World()
    discard_configuration(None, steps(fresh(make_draft(world)))[1].configuration)
    latitude, longitude = import_buildings()
    draft = make_draft(world, service="mobile", radio=radio_data(world), **filed_at())
    position = filed_at((longitude - LONGITUDE) * EAST_M, (latitude - LATITUDE) * NORTH_M)
    type(draft).objects.filter(pk=draft.pk).update(latitude=latitude, longitude=longitude, **position)
    draft.places.update(
        latitude=latitude + 0.001,
        longitude=longitude,
        filed_north=f"{latitude + 0.001:.6f}",
        filed_east=f"{longitude:.6f}",
    )
    pdf, forecast, seconds = steps(fresh(draft))

    kind, count = "real" if SAMPLES.is_dir() else "made-up", forecast.inputs.building_count
    print(f"{forecast.spec.carrier_count} carriers among {count} {kind} buildings: {forecast.outcome}")
    total = tuple(map(sum, zip(*seconds.values(), strict=True)))
    for name, (clock_s, cpu_s) in {**seconds, f"total (target {TARGET_S} s)": total}.items():
        print(f"{name:22} {clock_s:6.2f} s, {cpu_s:5.2f} s of CPU")
    if len(sys.argv) > 1:
        Path(sys.argv[1]).write_bytes(pdf)
    return total[0] < TARGET_S


if __name__ == "__main__":
    with scratch_database():
        sys.exit(0 if run() else 1)
