"""Radio data and patterns for tests."""

import io
from dataclasses import replace

from apps.catasto.forms.radio_grid import RadioGrid
from apps.catasto.models import AntennaPattern
from apps.catasto.selectors.radio_names import PatternNames
from apps.catasto.services import pattern_library
from apps.catasto.services.patterns import add_patterns
from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec, RadioSpec
from apps.catasto.views.radio_editor import fingerprint
from apps.overview.demo.radio import doubtful_file, mobile_spec
from tests.world import SECRET, once

__all__ = ["doubtful_file", "mobile_spec"]


@once
def full_spec(world):
    """3 sectors at 30 m and 18 carriers, 660 W in all, complete and plausible, with patterns of `world.gestore`."""
    return mobile_spec(world.gestore_user)


@once
def doubtful_pattern(world):
    return add_patterns(world.gestore_user, f"Collineare {SECRET}a.msi", doubtful_file()).added[0]


@once
def pattern_import(world):
    source = pattern_library.upload_library(None, "libreria.msi", io.BytesIO(doubtful_file()))
    return pattern_library.preview_library(None, source)


def small_spec(world):
    """One complete antenna with one 40 W carrier on `world.pattern`: 1800 MHz, 17 dBi, 4° of tilt."""
    carrier = CarrierSpec(
        frequency_mhz=1800.0, technology="lte", power_w=40.0, electrical_tilt_deg=4.0, pattern_id=world.pattern.pk
    )
    return RadioSpec((AntennaSpec("A", "Pannello", size_m=1.4, height_m=25.0, azimuth_deg=90.0, carriers=(carrier,)),))


def changed(spec, **values):
    """`spec` with these values in its first antenna, or in that antenna's first carrier."""
    antenna, *others = spec.antennas
    of_carrier = {name: values.pop(name) for name in list(values) if name in CarrierSpec.__annotations__}
    carriers = (replace(antenna.carriers[0], **of_carrier), *antenna.carriers[1:])
    return RadioSpec((replace(antenna, **{"carriers": carriers, **values}), *others))


def editor_post(spec, *, stored=None, do="save"):
    """What the editor posts for `spec`, typed by someone who had opened it on `stored` (by default, nothing)."""
    grid = RadioGrid.of(spec, PatternNames(AntennaPattern.objects.filter(pk__in=spec.pattern_ids)))
    return {**grid.data(), "base": fingerprint(stored or RadioSpec()), "do": do}
