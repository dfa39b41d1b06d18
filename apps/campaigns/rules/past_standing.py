"""How an imported measurement compares with the law of its day. It is no verdict: nothing is known of the probe."""

from datetime import date

from apps.compliance.labels import Labelled
from apps.compliance.law.options import RuleOptions
from apps.compliance.law.regimes import DM381_FROM, Averaging, CheckKind, Place, regime_for


class PastStanding(Labelled):
    """Where a past value lies among the law's."""

    ABOVE = "above", "Superamento all'epoca"
    PERHAPS_ABOVE = "perhaps-above", "Possibile superamento"
    BELOW = "below", "Sotto i valori"


def past_standing(
    e_vm: float, bound: str, day: date, place: Place | None, is_daily_mean: bool, options: RuleOptions
) -> PastStanding:
    """Compare a field with the lowest threshold of each check, since its frequencies are not known.

    It is only perhaps above where that turns on the kind of place, the averaging time, a bound, or a later law.
    """
    checks = regime_for(max(day, DM381_FROM), options).checks(place or Place.DWELLING, options)
    passed = [
        each for each in checks if each.kind is not CheckKind.LOCAL and e_vm > min(band.e_vm for band in each.bands)
    ]
    applying = [each for each in passed if place or each.kind is CheckKind.LIMIT]
    if bound != "<" and day >= DM381_FROM and any(is_daily_mean or e.averaging is not Averaging.DAY for e in applying):
        return PastStanding.ABOVE
    return PastStanding.PERHAPS_ABOVE if passed or bound == ">" else PastStanding.BELOW
