"""What this app shows on the home page and on a site's page."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from django.db.models import Case, Exists, F, OuterRef, Q, When
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.accounts.roles import Role
from apps.campaigns.display.past import past_line
from apps.campaigns.display.plan_display import verdict_badge
from apps.campaigns.models import Campaign, Instrument, MeasurementReport, PastMeasurement, Station, StationAlert
from apps.campaigns.models.instruments import EXPIRY_NOTICE
from apps.campaigns.models.stations import SILENT_AFTER
from apps.campaigns.rules.past_standing import PastStanding
from apps.campaigns.selectors.resting_acts import changes_under
from apps.catasto.models import Site
from apps.common.lists import Badge
from apps.common.panels import SHOWN, Line, Panel, panel
from apps.common.templatetags.ui import cell
from apps.compliance.law.verdicts import Verdict
from apps.formats.values.dates import format_date

RECENT = timedelta(days=90)


def state_badge(campaign: Campaign) -> Badge:
    """The badge of a campaign `with_staleness`. A stale verdict is named, but not in its colour."""
    if campaign.evaluation is None:
        return Badge(_("Non valutata"))
    verdict = verdict_badge(campaign.evaluation.verdict)
    if campaign.stale:  # type: ignore[attr-defined]
        return Badge(_("Da rivalutare (era: %(verdict)s)") % {"verdict": verdict.text.lower()}, "info")
    return verdict


def calibration_badge(instrument: Any) -> Badge:
    """The badge that says whether an instrument `with_expiry` is calibrated."""
    until, today = instrument.calibrated_until, timezone.localdate()
    if not instrument.in_service:
        return Badge(_("Fuori servizio"))
    if until is None:
        return Badge(_("Senza taratura"), "bad")
    if until < today:
        return Badge(_("Taratura scaduta"), "bad")
    return Badge(_("In scadenza"), "warning") if until <= today + EXPIRY_NOTICE else Badge(_("Tarato"), "ok")


def station_badge(station: Any) -> Badge:
    """The badge of a station `with_state`: an exceedance, or else whether it is sending."""
    recent = timezone.now() - SILENT_AFTER
    if station.has_open_alert:
        return Badge(_("Superamento da esaminare"), "bad")
    if station.exceeded_until and station.exceeded_until >= recent:
        return Badge(_("Superamento recente"), "bad")
    if not station.active:
        return Badge(_("Non in funzione"))
    if station.last_sample_at is None:
        return Badge(_("In attesa di dati"), "info")
    return Badge(_("Non trasmette"), "warning") if station.last_sample_at < recent else Badge(_("Trasmette"), "ok")


def _line(campaign: Campaign) -> Line:
    note = f"{campaign.site.comune.name} · {format_date(campaign.day)} · {campaign.get_purpose_display()}"
    return Line(str(campaign), campaign.get_absolute_url(), note, state_badge(campaign))


def _alert_line(alert: StationAlert) -> Line:
    note = _("%(label)s, dal %(start)s") % {"label": alert.label, "start": cell(alert.start)}
    return Line(alert.station.name, alert.get_absolute_url(), note, Badge(f"{cell(alert.e_vm, 2)} V/m", "bad"))


def _station_line(station: Any) -> Line:
    note = _("Ultimo campione: %(when)s") % {"when": cell(station.last_sample_at)}
    return Line(station.name, station.get_absolute_url(), note, station_badge(station))


def _instrument_line(instrument: Any) -> Line:
    note = (
        _("Scadenza: %(day)s") % {"day": format_date(instrument.calibrated_until)}
        if instrument.calibrated_until
        else ""
    )
    return Line(str(instrument), instrument.get_absolute_url(), note, calibration_badge(instrument))


def _report_line(campaign: Any) -> Line:
    note = f"{campaign.site.comune.name} · {format_date(campaign.day)}"
    url = reverse("campaigns:report", args=[campaign.pk])
    return Line(str(campaign), url, note, verdict_badge(campaign.evaluation.verdict))


def waiting_for(user: User) -> Iterator[Panel]:
    """The home page's panels of alerts, deadlines and campaigns, for the agency's technical staff."""
    if user.is_arpa:
        yield _changed_under_acts()
        yield from _alerts_and_deadlines(user)
        yield from _campaigns(user)


def _changed_under_acts() -> Panel:
    changes = changes_under()
    lines = [Line("; ".join(each.acts), each.url, f"{each.campaign}. {each.summary}") for each in changes[:SHOWN]]
    return Panel(_("Atti che poggiano su dati poi modificati"), lines, len(changes))


def _alerts_and_deadlines(user: User) -> Iterator[Panel]:
    stations = reverse("campaigns:station-list")
    alerts = StationAlert.objects.visible_to(user).filter(acknowledged_at=None).select_related("station")
    yield panel(_("Superamenti segnalati dalle centraline"), alerts, _alert_line, more_url=stations)

    current = Campaign.objects.visible_to(user).for_lists().up_to_date()
    submitted = Q(report_draft__submitted=F("evaluation"))
    if user.role == Role.RESPONSABILE:
        yield panel(_("Rapporti di misura da emettere"), current.filter(submitted), _report_line)
    else:
        reported = Exists(MeasurementReport.objects.filter(evaluation=OuterRef("evaluation")))
        mine = current.filter(~reported, technicians=user, regime_id="", day__gte=timezone.localdate() - RECENT)
        asked = Campaign.objects.filter(submitted).values("pk")
        yield panel(_("Rapporti di misura da preparare"), mine.exclude(pk__in=asked), _report_line)

    due = Instrument.objects.visible_to(user).due().with_expiry().order_by(F("calibrated_until").asc(nulls_first=True))
    listed = f"{reverse('campaigns:instrument-list')}?due=true"
    yield panel(_("Tarature scadute o in scadenza"), due, _instrument_line, more_url=listed)
    active: Any = Station.objects.visible_to(user).with_state().filter(active=True)
    silent = active.filter(last_sample_at__lt=timezone.now() - SILENT_AFTER)
    yield panel(_("Centraline che non trasmettono"), silent, _station_line, more_url=stations)


def _campaigns(user: User) -> Iterator[Panel]:
    campaigns, listed = Campaign.objects.visible_to(user).for_lists(), reverse("campaigns:list")
    yield panel(
        _("Campagne da completare e valutare"),
        campaigns.to_evaluate(),
        _line,
        more_url=f"{listed}?to_evaluate=true",
        empty=_("Nessuna campagna attende la valutazione.") if user.role == Role.TECNICO else "",
    )
    recent = campaigns.up_to_date().filter(evaluation__created_at__gte=timezone.now() - RECENT)
    titles = {
        Verdict.UNDETERMINED: _("Misure da approfondire"),
        Verdict.EXCEEDED: _("Superamenti accertati negli ultimi 90 giorni"),
    }
    for verdict, title in titles.items():
        found = recent.filter(evaluation__verdict=verdict).order_by("-evaluation")
        yield panel(title, found, _line, more_url=f"{listed}?verdict={verdict}")


def _past_at_site(user: User, site_id: int) -> Panel:
    """Exceedances come first, so that newer rows never push one out of sight."""
    rows = PastMeasurement.objects.visible_to(user).of_site(Site.objects.get(pk=site_id))
    rows = rows.order_by(Case(When(standing=PastStanding.BELOW.value, then=1), default=0), "standing", "-day", "pk")
    listed = f"{reverse('campaigns:past-list')}?site={site_id}"
    return panel(_("Misure storiche importate"), rows, past_line, more_url=listed)


def at_site(user: User, site_id: int) -> Iterator[Panel]:
    """The panels of a site's campaigns and stations, for the agency's staff."""
    if user.is_agency_staff:
        yield panel(
            _("Campagne di misura"),
            Campaign.objects.visible_to(user).for_lists().filter(site=site_id),
            _line,
            more_url=f"{reverse('campaigns:list')}?site={site_id}",
            empty=_("Nessuna campagna in questo sito."),
            actions=[(_("Nuova campagna"), f"{reverse('campaigns:create')}?site={site_id}")] if user.is_arpa else [],
        )
        yield _past_at_site(user, site_id)
        listed = f"{reverse('campaigns:station-list')}?site={site_id}"
        stations = Station.objects.visible_to(user).with_state().filter(site=site_id)
        yield panel(_("Centraline"), stations, _station_line, more_url=listed)
