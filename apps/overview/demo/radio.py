"""The demo's radio data: a mobile site's antennas for the other stories, and a pattern that waits for its reading."""

from dataclasses import replace
from itertools import product

from apps.accounts.models import User
from apps.catasto.models import AntennaPattern
from apps.catasto.services.designs import add_dish, add_system
from apps.catasto.services.pattern_sets import add_beams, add_model
from apps.catasto.services.patterns import add_patterns
from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec, RadioSpec
from apps.compliance.pattern_designs import Dish, regular_elements
from apps.compliance.patterns import Pattern, PatternKind
from apps.compliance.synthetic_patterns import omni, sector_panel
from apps.formats.patterns import write_msi
from apps.overview.demo.region import Region

# MHz, technology, bandwidth in MHz, watts, dBi, electrical tilt, vertical beamwidth
BANDS = (
    (773.0, "nr", 10.0, 30.0, 15.0, 6.0, 11.0),
    (806.0, "lte", 10.0, 30.0, 15.5, 6.0, 10.0),
    (945.0, "gsm", 5.0, 20.0, 16.0, 6.0, 9.0),
    (1845.0, "lte", 20.0, 40.0, 17.5, 4.0, 6.0),
    (2140.0, "lte", 15.0, 40.0, 18.0, 4.0, 5.5),
    (3700.0, "nr", 80.0, 60.0, 21.0, 3.0, 7.0),
)


def synthetic_pattern(user: User, pattern: Pattern, name: str = "") -> AntennaPattern:
    """Add `pattern` to the library of `user`'s gestore, or of the agency. Asking twice gives the same row."""
    return add_patterns(user, f"{name or pattern.name}.msi", write_msi(pattern)).patterns[0]


def mobile_spec(
    user: User, *, height_m: float = 30.0, azimuths_deg: tuple[float, ...] = (0, 120, 240), power_factor: float = 1.0
) -> RadioSpec:
    """A complete mobile site: one sector for each azimuth, each with six carriers and 220 W times `power_factor`."""
    carriers = []
    for mhz, technology, bandwidth_mhz, power_w, gain_dbi, tilt_deg, beamwidth_deg in BANDS:
        panel = sector_panel(
            gain_dbi=gain_dbi, frequency_mhz=mhz, tilt_deg=tilt_deg, vertical_beamwidth_deg=beamwidth_deg
        )
        name = f"Sintetico {mhz:.0f} T{tilt_deg:.0f}"
        if mhz > 3000:
            row = add_beams(user, name, PatternKind.ENVELOPE, [(f"{name}.msi", write_msi(panel))])
        else:
            row = synthetic_pattern(user, panel, name)
        carrier = CarrierSpec(
            frequency_mhz=mhz,
            bandwidth_mhz=bandwidth_mhz,
            technology=technology,
            power_w=round(power_w * power_factor, 6),
            electrical_tilt_deg=tilt_deg,
            pattern_id=row.pk,
        )
        carriers.append(replace(carrier, f_tdc=0.75, f_pr=0.31) if mhz > 3000 else carrier)
    sector = AntennaSpec(model="Pannello multibanda sintetico", size_m=2.0, height_m=height_m, carriers=tuple(carriers))
    return RadioSpec(
        tuple(
            replace(sector, label=f"Settore {number}", azimuth_deg=float(azimuth))
            for number, azimuth in enumerate(azimuths_deg, 1)
        )
    )


def doubtful_file() -> bytes:
    """The MSI file of an omnidirectional antenna whose vertical angles are counted from the zenith.

    As written, it beams at the sky.
    """
    sound = omni(gain_dbi=9.0, frequency_mhz=900.0, tilt_deg=2.0)
    return write_msi(replace(sound, vertical=sound.vertical.rotated(90), electrical_tilt_deg=None))


def beam_files() -> list[tuple[str, bytes]]:
    """The files of a 5G antenna's traffic beams: seven azimuths at each of two tilts."""
    files = []
    for azimuth_deg, tilt_deg in product(range(-45, 46, 15), (2, 9)):
        widths = {"horizontal_beamwidth_deg": 14.0, "vertical_beamwidth_deg": 9.0}
        beam = sector_panel(gain_dbi=23 - abs(azimuth_deg) / 30, frequency_mhz=3700, tilt_deg=tilt_deg, **widths)
        turned = replace(beam, horizontal=beam.horizontal.rotated(azimuth_deg))
        files.append((f"H{azimuth_deg} V{tilt_deg}.msi", write_msi(turned)))
    return files


def model_files() -> list[tuple[str, bytes]]:
    """The files of a dual-band panel, at every second degree of tilt from 2° to 8°."""
    return [
        (f"{mhz} T{tilt_deg}.msi", write_msi(sector_panel(frequency_mhz=mhz, tilt_deg=tilt_deg)))
        for mhz, tilt_deg in product((800, 1800), (2, 4, 6, 8))
    ]


def build(region: Region) -> None:
    """Add a doubtful pattern to a gestore's library, and one of every kind to the agency's."""
    add_patterns(region.gestore_users["delta"], "Collineare sintetica 900 MHz.msi", doubtful_file())
    for pattern in (omni(), sector_panel()):
        add_patterns(region.tecnico, f"{pattern.name}.msi", write_msi(pattern), shared=True)
    add_dish(region.tecnico, Dish(18_000.0, 0.6, 38.5))
    add_system(region.tecnico, 99.5, regular_elements((0.0,), 4, 2.6, 0.0, 15.0))
    add_beams(region.tecnico, "Fasci sintetici 3700 MHz", PatternKind.BEAMS, beam_files(), shared=True)
    add_model(region.tecnico, "Pannello sintetico a due bande", 2.0, model_files(), shared=True)
