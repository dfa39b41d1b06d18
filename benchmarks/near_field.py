"""What the near-field model and sets of beams add to an assessment, as a ratio of CPU times within one run.

    python -m benchmarks.near_field

The site is that of `benchmarks.forecast`: 54 carriers on nine 2 m antennas, among buildings. For the second timing,
three antennas get 100 beams on their 3.5 GHz carrier, and the near-field model is on. The first assessment also
fits the lines and lays out the beams, which later ones find cached; it is printed apart.
"""

import argparse
import sys
from dataclasses import replace
from datetime import date

import numpy as np

from apps.compliance.forecast import Antenna, Site, assess
from apps.compliance.forecast.assessment import warm_up
from apps.compliance.pattern_sets import beam_set
from apps.compliance.patterns import Pattern
from apps.compliance.synthetic_patterns import sector_panel
from benchmarks.forecast import buildings, site_antennas, timed

MAX_RATIO = 2.0


def hundred_beams() -> Pattern:
    """Twenty azimuths at each of five tilts, 12° wide and 6° high, with some scan loss."""
    beams = []
    for tilt_deg in range(-2, 11, 3):
        beam = sector_panel(tilt_deg=tilt_deg, horizontal_beamwidth_deg=12, vertical_beamwidth_deg=6)
        beams += [
            replace(beam, horizontal=beam.horizontal.rotated(turn), gain_dbi=24 - 3 * (turn / 60) ** 2)
            for turn in np.arange(-57.0, 58, 6).tolist()
        ]
    return beam_set(beams)


def with_beams(antenna: Antenna, beams: Pattern) -> Antenna:
    *others, highest = antenna.carriers
    return replace(antenna, carriers=(*others, replace(highest, pattern=beams)))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--rounds", type=int, default=5)
    rounds = parser.parse_args().rounds
    warm_up()
    antennas, beams = site_antennas(), hundred_beams()
    plain = Site(antennas, date(2025, 1, 1), "A", buildings())
    full = replace(plain, antennas=(*(with_beams(each, beams) for each in antennas[:3]), *antennas[3:]))
    cases = {
        "far field alone": lambda: assess(plain, near_field=False),
        "with the near field": lambda: assess(plain),
        "with beams": lambda: assess(full, near_field=False),
        "with both": lambda: assess(full),
    }
    first_plain_s, first_full_s = timed(cases["far field alone"])[2], timed(cases["with both"])[2]
    least_s = np.min([[timed(case)[2] for case in cases.values()] for _ in range(rounds)], axis=0)
    print(f"54 carriers among {len(plain.buildings)} buildings; seconds of CPU, the least of {rounds} rounds")
    for name, cpu_s in zip(cases, least_s, strict=True):
        print(f"{name:22} {cpu_s:6.2f} s  {cpu_s / least_s[0]:.2f} ×")
    print(f"{'with both, first time':22} {first_full_s:6.2f} s  {first_full_s / first_plain_s:.2f} ×")
    met = least_s[-1] <= MAX_RATIO * least_s[0]
    print(f"The target of {MAX_RATIO:g} × is {'met' if met else 'MISSED'}.")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
