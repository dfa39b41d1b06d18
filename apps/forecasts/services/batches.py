"""Re-evaluating a comune, a province or the whole catasto."""

from dataclasses import replace

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.access import require
from apps.accounts.models import Agency, Comune, User
from apps.accounts.roles import ARPA
from apps.catasto.models import Site
from apps.compliance.errors import InputError
from apps.compliance.law.regimes import regime_for
from apps.compliance.memory import without_garbage_collection
from apps.forecasts.models import Batch, Forecast
from apps.forecasts.selectors.inputs import Question, gather_site, in_scope
from apps.forecasts.services.assessments import SITE_SETTINGS, forecast_of
from apps.forecasts.snapshots.question import Settings
from apps.jobs.services import enqueue_batch

SCREEN_SITE = "forecasts.screen_site"


@transaction.atomic
def start_batch(
    actor: User, settings: Settings = SITE_SETTINGS, *, comune: Comune | None = None, province_code: str = ""
) -> Batch:
    """Queue every site with an impianto in the settings' scope; with no comune or province, of the whole catasto."""
    require(actor, *ARPA)
    sites = Site.objects.filter(pk__in=in_scope(settings.scope).values("impianto__site"))
    if comune and province_code:
        raise InputError(_("Scegli un comune oppure una provincia, non tutti e due."))
    if comune:
        sites, area = sites.filter(comune=comune), _("Comune di %s") % comune.name
    elif province_code:
        sites, area = sites.filter(comune__province_code=province_code), _("Provincia %s") % province_code
    else:
        area = _("Tutto il catasto")
    # Sites that are near in the queue share patterns and terrain, which a worker then has at hand.
    return batch_of(actor, list(sites.order_by("comune_id", "pk").values_list("pk", flat=True)), area, settings)


@transaction.atomic
def batch_of(actor: User, site_ids: list[int], area: str, settings: Settings = SITE_SETTINGS) -> Batch:
    """Queue these sites, under the name `area`."""
    require(actor, *ARPA)
    today = timezone.localdate()
    job = enqueue_batch(actor, SCREEN_SITE, site_ids, _("Rivalutazione: %s") % area, settings=settings.to_json())
    if started := Batch.objects.filter(job=job).first():  # A double click gives the same job.
        return started
    return Batch.objects.create(
        job=job,
        area=area[:200],
        day=today,
        regime_id=settings.regime_id or regime_for(today, Agency.current().rule_options()).id,
        settings_json=replace(settings, screening=True).to_json(),
    )


def screen_site(actor: User | None, batch: Batch, site_id: int) -> Forecast:
    """Compute one site's forecast for a batch, without saving it."""
    with without_garbage_collection():
        return forecast_of(gather_site(site_id, Question(batch.day, batch.settings)), actor, batch=batch)
