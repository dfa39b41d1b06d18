"""The handover of a temporary increase: its holder is told, and nobody goes on air above a limit meanwhile."""

from dataclasses import replace

from django.utils import timezone
from django.utils.translation import gettext as _

from apps.compliance.forecast import ForecastOutcome
from apps.documents.selectors import addresses
from apps.documents.services import outbox
from apps.dossiers.models import Dossier
from apps.forecasts.display.verdict_text import VerdictText
from apps.forecasts.models import ShareIncrease
from apps.forecasts.rules.computing import compute
from apps.forecasts.rules.scene import Scene
from apps.forecasts.selectors.emitters import stored_specs
from apps.forecasts.selectors.inputs import Question, gather_proposal
from apps.forecasts.services.assessments import latest_forecast
from apps.forecasts.snapshots.inputs import Status
from apps.forecasts.snapshots.question import Scope, Settings
from apps.formats.values.dates import format_date


def tell_overtaken(dossier: Dossier) -> None:
    """Tell each operator whose increase is ended by the title that `dossier` has just got. It is not told whose."""
    running = ShareIncrease.objects.with_ends().filter(site=dossier.impianto.site_id, ends_on__gte=timezone.localdate())
    for each in running.exclude(gestore=dossier.gestore_id):
        if (day := each.overtaken_on) and day == dossier.configuration.authorised_on:
            message = _(
                "Dal %(day)s nel sito «%(site)s» ha un titolo un altro operatore mobile: l'incremento temporaneo di "
                "%(gestore)s è terminato. Il gestore deve riportare subito i suoi impianti entro la quota ordinaria, "
                "e comunicare la nuova configurazione al Comune e all'agenzia."
            )
            outbox.notify(
                [*addresses.of_gestore(each.gestore), *addresses.of_arpa()],
                _("Incremento temporaneo terminato: %s") % each.site,
                message % {"day": format_date(day), "site": each.site, "gestore": each.gestore},
            )


def why_no_room(dossier: Dossier) -> str:
    """Why a dossier cannot go on air beside what transmits today, at a site that has had a temporary increase."""
    holders = set(ShareIncrease.objects.filter(site=dossier.impianto.site_id).values_list("gestore", flat=True))
    if not holders or dossier.state not in Dossier.LIVE:
        return ""
    configuration, latest = dossier.configuration.standing(), latest_forecast(dossier.configuration)
    question = Question(dossier.filed_on, Settings(scope=Scope.ON_AIR))
    if parere := dossier.pareri.last():
        latest = parere.variant or parere.forecast
    if latest:
        settings = replace(latest.inputs.settings, scope=Scope.ON_AIR)
        question = replace(question, settings=settings, declared=latest.inputs.declared)
    scene = gather_proposal(configuration.pk, question)
    inputs = scene.inputs.unyielded()
    on_air = tuple(
        replace(each, spec=stored_specs([configuration.pk])[configuration.pk])
        if each.status is Status.APPLICANT
        else each
        for each in inputs.emitters
        if each.status in (Status.APPLICANT, Status.ACTIVE)
    )
    inputs = replace(inputs, emitters=on_air)
    verdict = VerdictText(inputs, compute(Scene(inputs, scene.shelf)))
    if dossier.gestore_id in holders and verdict.is_over_share:
        return _("Questa configurazione supera la quota che il gestore ha oggi nel sito: non può essere attivata.")
    is_held = any(each.use.is_over and not each.allotment.is_applicant for each in verdict.allotments)
    if is_held and verdict.outcome is ForecastOutcome.OVER:
        return _(
            "Un altro operatore del sito non risulta ancora rientrato nella sua quota ordinaria, e insieme è previsto "
            "un superamento: l'impianto non può ancora essere attivato. Senti l'agenzia."
        )
    return ""
