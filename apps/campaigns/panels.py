"""What this app shows on the home page and on a site's page."""

from collections.abc import Iterator
from datetime import timedelta

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.accounts.roles import Role
from apps.campaigns import survey_panels
from apps.campaigns.models import Campaign
from apps.campaigns.plan_display import verdict_badge
from apps.common.lists import Badge
from apps.common.panels import Line, Panel, panel
from apps.compliance.verdicts import Verdict

RECENT = timedelta(days=90)


def state_badge(campaign: Campaign) -> Badge:
    """Of a campaign `with_staleness`. A stale verdict is named, but not in its colour."""
    if campaign.evaluation is None:
        return Badge(_("Non valutata"))
    verdict = verdict_badge(campaign.evaluation.verdict)
    if campaign.stale:  # type: ignore[attr-defined]
        return Badge(_("Da rivalutare (era: %(verdict)s)") % {"verdict": verdict.text.lower()}, "info")
    return verdict


def _line(campaign: Campaign) -> Line:
    note = f"{campaign.site.comune.name} · {campaign.day:%d/%m/%Y} · {campaign.get_purpose_display()}"
    return Line(str(campaign), campaign.get_absolute_url(), note, state_badge(campaign))


def waiting_for(user: User) -> Iterator[Panel]:
    if not user.is_arpa:
        return
    yield from survey_panels.waiting_for(user)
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


def at_site(user: User, site_id: int) -> Iterator[Panel]:
    if user.is_agency_staff:
        yield panel(
            _("Campagne di misura"),
            Campaign.objects.visible_to(user).for_lists().filter(site=site_id),
            _line,
            more_url=f"{reverse('campaigns:list')}?site={site_id}",
            empty=_("Nessuna campagna in questo sito."),
            actions=[(_("Nuova campagna"), f"{reverse('campaigns:create')}?site={site_id}")] if user.is_arpa else [],
        )
        yield from survey_panels.at_site(user, site_id)
