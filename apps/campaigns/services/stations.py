"""Monitoring stations: their keys, the samples that they push, and the alerts that those raise."""

import hashlib
import secrets
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import Agency, User
from apps.accounts.roles import ARPA, Role
from apps.campaigns.models import Station, StationAlert, StationHour
from apps.campaigns.models.stations import HOUR_MS, joined
from apps.campaigns.snapshots.log_summary import floored
from apps.common.errors import ConflictError
from apps.common.templatetags.ui import cell
from apps.compliance.errors import InputError
from apps.compliance.law.regimes import Check, Place, regime_for
from apps.compliance.measurement.series import Series, merge, to_datetime
from apps.compliance.measurement.windows import Episode, Timeline
from apps.documents.selectors import addresses
from apps.documents.services import outbox
from apps.formats.logs import dump_series

KEY_PREFIX = "dm381c_"
MAX_PUSH_SAMPLES = 20_000
MAX_PUSH_SPAN = timedelta(days=7)
MAX_SAMPLES_PER_HOUR = 18_000
CLOCK_AHEAD = timedelta(minutes=10)
CONTEXT = timedelta(hours=25)
"""What a window over new samples can reach, either way, and a little more."""
QUIET = timedelta(hours=24)
"""An exceedance after this long below the threshold is a new one."""


@transaction.atomic
def save_station(actor: User, station: Station) -> Station:
    require(actor, *ARPA)
    return audit.save(actor, station)


@transaction.atomic
def delete_station(actor: User, station: Station) -> None:
    """Delete a station. Only one that never sent a sample can go."""
    require(actor, *ARPA)
    audit.delete(actor, station)


@transaction.atomic
def renew_key(actor: User, station: Station) -> str:
    """Give the station a new key and return it. It cannot be read again, and the previous one stops working."""
    require(actor, *ARPA)
    station, key = audit.locked(station), KEY_PREFIX + secrets.token_urlsafe(32)
    station.digest = hashlib.sha256(key.encode()).hexdigest()
    audit.save(actor, station, _("Nuova chiave"))
    return key


def station_with_key(key: bytes) -> Station | None:
    """The active station that has this key, if any."""
    return Station.objects.filter(digest=hashlib.sha256(key).hexdigest(), active=True).first()


def thresholds(station: Station, day: date) -> list[tuple[Check, float]]:
    """Each check at the station's place, with the lowest field among its bands: what is on air is not known."""
    options = Agency.current().rule_options()
    checks = regime_for(day, options).checks(Place(station.place), options)
    return [(check, min(band.e_vm for band in check.bands)) for check in checks]


@dataclass(frozen=True)
class Pushed:
    """What a push stored, and the alerts that it raised.

    `conflicting` samples, among the `added`, have the time of a stored one and another value: both are kept.
    """

    added: int
    repeated: int
    conflicting: int
    alerts: list[StationAlert]


@transaction.atomic
def push(station: Station, samples: Series) -> Pushed:
    """Store all the samples or none. The work depends on their span, never on the length of the history."""
    first, last = _checked_span(samples)
    station = audit.locked(station)
    checks = thresholds(station, timezone.localdate(first))
    near = station.hours_between(first - CONTEXT, last + CONTEXT)
    merged = merge(joined(near.values_list("data", flat=True)), samples)
    alerts: list[StationAlert] = []
    if merged.added:
        _store_hours(station, merged.series, np.unique(samples.times_ms // HOUR_MS).tolist())
    if merged.added and merged.series.valid.any():
        timeline = Timeline(floored(merged.series, station.floor_vm))
        for check, threshold_vm in checks:
            for episode in timeline.episodes(timedelta(seconds=check.averaging.seconds), threshold_vm, QUIET):
                alerts += filter(None, [_alert(station, check, threshold_vm, episode)])
    return Pushed(merged.added, merged.repeated, merged.conflicting, alerts)


@transaction.atomic
def acknowledge(actor: User, alert: StationAlert, note: str = "") -> StationAlert:
    """Record that `actor` has taken charge of an alert. It can be done only once."""
    require(actor, *ARPA)
    alert = audit.locked(alert)
    if alert.acknowledged_at:
        raise ConflictError(_("L'avviso è già stato preso in carico da %(name)s.") % {"name": alert.acknowledged_by})
    alert.acknowledged_at, alert.acknowledged_by, alert.note = timezone.now(), actor, note
    return audit.save(actor, alert, _("Presa in carico"))


def _checked_span(samples: Series) -> tuple[datetime, datetime]:
    if not 1 <= len(samples) <= MAX_PUSH_SAMPLES:
        raise InputError(_("Un invio contiene da 1 a %(most)s campioni.") % {"most": MAX_PUSH_SAMPLES})
    first, last = to_datetime(samples.times_ms[0]), to_datetime(samples.times_ms[-1])
    if last > timezone.now() + CLOCK_AHEAD:
        message = _("Il campione del %(moment)s è nel futuro: controlla l'orologio e il fuso della centralina.")
        raise InputError(message % {"moment": cell(last)})
    if last - first > MAX_PUSH_SPAN:
        raise InputError(_("Un invio copre al massimo %(days)s giorni: dividilo.") % {"days": MAX_PUSH_SPAN.days})
    return first, last


def _store_hours(station: Station, series: Series, hours: list[int]) -> None:
    rows = []
    for hour in hours:
        first, last = np.searchsorted(series.times_ms, [hour * HOUR_MS, (hour + 1) * HOUR_MS])
        part = series[first:last]
        if len(part) > MAX_SAMPLES_PER_HOUR:
            raise InputError(_("Un'ora può contenere al massimo %(most)s campioni.") % {"most": MAX_SAMPLES_PER_HOUR})
        last_at = to_datetime(part.times_ms[-1])
        rows.append(StationHour(station=station, hour=hour, count=len(part), last_at=last_at, data=dump_series(part)))
    StationHour.objects.bulk_create(
        rows, update_conflicts=True, unique_fields=["station", "hour"], update_fields=["count", "last_at", "data"]
    )


def _alert(station: Station, check: Check, threshold_vm: float, episode: Episode) -> StationAlert | None:
    """The new alert, or None if the episode only continues a known one."""
    near = station.alerts.filter(kind=check.kind, end__gte=episode.start - QUIET, start__lte=episode.end + QUIET)
    if known := near.first():
        station.alerts.filter(pk=known.pk).update(
            start=min(known.start, episode.start),
            end=max(known.end, episode.end),
            e_vm=max(known.e_vm, episode.worst.e_vm),
        )
        return None
    label = f"{check.label} ({check.averaging.label})"
    facts = {"threshold_vm": threshold_vm, "e_vm": episode.worst.e_vm, "start": episode.start, "end": episode.end}
    alert = audit.save(None, StationAlert(station=station, kind=check.kind.value, label=label, **facts))
    body = _(
        "La centralina «%(station)s» ha misurato %(field)s V/m tra il %(start)s e il %(end)s.\n"
        "%(label)s: %(threshold)s V/m.\n\nFinché questo superamento prosegue non seguiranno altri avvisi."
    ) % {
        "station": station,
        "field": cell(alert.e_vm, 2),
        "start": cell(episode.worst.start),
        "end": cell(episode.worst.end),
        "label": label,
        "threshold": cell(threshold_vm),
    }
    subject = _("Superamento: %(station)s") % {"station": station}
    technicians = addresses.of_arpa(Role.TECNICO) or addresses.of_arpa()
    outbox.notify(technicians, subject, body, url=alert.get_absolute_url())
    return alert
