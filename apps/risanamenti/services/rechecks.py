"""The re-check: new measurements that close the case, or open its next round."""

from dataclasses import dataclass
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.accounts.roles import ARPA, Role
from apps.campaigns.models import Campaign, Evaluation, Source
from apps.campaigns.models.campaigns import MIN_POWER_W
from apps.campaigns.pdf.rapporto import named_flags
from apps.campaigns.rules.same_place import is_elsewhere
from apps.campaigns.selectors.open_exceedances import OpenExceedance, open_exceedances
from apps.campaigns.services.campaigns import create_campaign
from apps.campaigns.services.points import repeat_of
from apps.campaigns.services.sources import delete_source, save_source
from apps.campaigns.snapshots.inputs import Operation, PointInputs
from apps.catasto.models import Configuration
from apps.common.errors import ConflictError
from apps.compliance.law.verdicts import Verdict, below
from apps.documents.services.issuing import atomic_issuing, issue
from apps.formats.values.dates import format_date
from apps.formats.values.numbers import format_number
from apps.formats.values.text import fold
from apps.risanamenti.display.ordered_fields import breach_in_words, worst_breach
from apps.risanamenti.models import Adoption, Case, Obligation, Round
from apps.risanamenti.pdf.closing import closing_act
from apps.risanamenti.selectors.standing_orders import remeasurement
from apps.risanamenti.services import limits, notices, obligations, steps
from apps.risanamenti.snapshots.allowances import Allowance


@dataclass(frozen=True)
class Judgement:
    """What the re-check's latest evaluation allows. `cautions` need a recorded reason before the case is closed."""

    evaluation: Evaluation | None
    obstacles: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    passed: bool = False


@transaction.atomic
def start_recheck(actor: User, round: Round, day: date) -> Campaign:
    """Create the re-check's campaign, with the round's points and sources, each at the power that it may now use."""
    round = _begin(actor, round)
    if round.recheck_campaign_id:
        raise ConflictError(_("La campagna di verifica esiste già: modificala, oppure scegline un'altra."))
    if problem := _too_early(round, day):
        raise ValidationError({"day": problem})
    title = _("Verifica del risanamento n. %(number)s, fase %(round)s") % {
        "number": round.case_id,
        "round": round.number,
    }
    campaign = Campaign(site=round.case.site, day=day, purpose=Campaign.Purpose.RECHECK, title=title)
    points = [repeat_of(point) for point in round.campaign.points.all()]
    create_campaign(actor, campaign, instruments=round.campaign.instruments.filter(in_service=True), points=points)
    _prepare_sources(actor, round, campaign)
    _link(actor, round, campaign)
    return campaign


@transaction.atomic
def use_as_recheck(actor: User, round: Round, campaign: Campaign) -> Campaign:
    """Take a later campaign of the site as the re-check, in the place of any other."""
    round = _begin(actor, round)
    if campaign.site_id != round.case.site_id or Round.objects.filter(case=round.case, campaign=campaign).exists():
        raise ValidationError({"campaign": _("Serve un'altra campagna dello stesso sito.")})
    if problem := _too_early(round, campaign.day):
        raise ValidationError({"campaign": problem})
    _link(actor, round, campaign)
    return campaign


def judge(round: Round) -> Judgement:
    """Judge a round's re-check.

    It passes at an index of 1 or less, on complete evidence, at every point that any campaign found exceeded.
    """
    evaluation = round.recheck_campaign.evaluation if round.recheck_campaign else None
    if evaluation is None:
        return Judgement(None, (_("La campagna di verifica non è ancora valutata: inserisci le misure e valutala."),))
    if problem := steps.unusable(evaluation) or _too_early(round, evaluation.inputs.day):
        return Judgement(evaluation, (problem,))
    if evaluation.needs_reduction:
        return Judgement(evaluation)
    if evaluation.verdict not in (Verdict.COMPLIANT, Verdict.AT_LIMIT):
        gaps = (f"«{point.name}»: {gap}" for point in evaluation.findings.points for gap in point.gaps)
        lead = _("Le misure di verifica non bastano né a chiudere il risanamento né a calcolare nuove riduzioni.")
        return Judgement(evaluation, (lead, *gaps))
    obstacles = []
    cautions: list[str] = list(named_flags(evaluation.inputs))
    found = {fold(point.name): point for point in evaluation.inputs.points}
    renamed = dict(evaluation.campaign.points.exclude(repeats=None).values_list("repeats", "pk"))
    for old in _unsettled_points(round):
        key = renamed.get(int(old.key))
        new = evaluation.inputs.point(str(key)) if key else found.get(fold(old.name))
        if new is None:
            message = _("Il punto «%(name)s», che non era conforme, non è stato misurato di nuovo.")
            obstacles.append(message % {"name": old.name})
        elif new.place != old.place:
            cautions.append(_("Il tipo di luogo del punto «%(name)s» è cambiato.") % {"name": old.name})
        if new and is_elsewhere(new, old):
            cautions.append(_("Il punto «%(name)s» non è più dove fu trovato il superamento.") % {"name": old.name})
    began_on = round.case.rounds.earliest("number").campaign.day
    for each in _found_elsewhere(round):
        (obstacles if each.day >= began_on else cautions).append(_still_open(each))
    cautions += [*map(breach_in_words, _breaches(round)), *_loose_ends(round)]
    return Judgement(evaluation, tuple(obstacles), (*cautions, *_silent_sources(round, evaluation)), not obstacles)


@atomic_issuing
def conclude_recheck(actor: User, round: Round, evaluation_id: int, reason: str = "") -> Case:
    """Close the case, by an act that a responsabile issues, or open the next round on the re-check's measurements."""
    round = _begin(actor, round)
    if round.recheck_campaign is None:
        raise ConflictError(_("Non c'è ancora una campagna di verifica."))
    round.recheck_campaign = audit.locked(round.recheck_campaign)
    judgement, case = judge(round), round.case
    if judgement.obstacles or judgement.evaluation is None:
        raise ConflictError("\n".join(judgement.obstacles))
    if judgement.evaluation.pk != evaluation_id:
        raise ConflictError(_("Nel frattempo la campagna è stata valutata di nuovo: riapri la pagina e ricontrolla."))
    round.outcome = judgement.evaluation
    day = {"day": format_date(round.outcome.inputs.day)}
    if judgement.passed:
        require(actor, Role.RESPONSABILE)
        missing = _("Ci sono segnalazioni: indica perché il risanamento si può chiudere ugualmente.")
        missing = " ".join([missing, *judgement.cautions])
        if reason := steps.written(reason, "reason", missing if judgement.cautions else ""):
            steps.note(actor, round, " ".join([*judgement.cautions, _("Motivazione: %s") % reason]), internal=True)
        case.state, case.closed_on = Case.State.CLOSED, timezone.localdate()
        subject = _("risanamento concluso")
        line = _("Le misure di verifica del %(day)s rispettano le soglie in ogni punto: il sito è risanato.") % day
    else:
        case.state, case.round_number = Case.State.OPENED, round.number + 1
        audit.save(actor, Round(case=case, number=case.round_number, campaign=round.recheck_campaign))
        subject = _("nuova fase")
        line = _("Le misure di verifica del %(day)s rilevano ancora un superamento: si apre una nuova fase.") % day
    audit.save(actor, round, _("Esito della verifica"))
    audit.save(actor, case, subject.capitalize())
    steps.note(actor, round, line)
    notices.tell_everyone(round, subject, line)
    if case.closed_on:
        closing = issue(actor, closing_act(round, _breaches(round)))
        notices.send_closing(actor, closing)
        obligations.settle_undeclared(actor, case)
        found = remeasurement(round)
        kept = {each.source for each in found.allowances if each.fields and not each.is_over} if found else set()
        for obligation in obligations.undeclared(case):
            if obligation.source in kept:
                limits.follow_measurement(obligation, round.outcome.inputs.day, is_kept=True)
    for allowance in _breaches(round):
        obligation = Obligation.objects.get(pk=worst_breach(allowance).obligation_id)
        limits.follow_measurement(obligation, round.outcome.inputs.day, is_kept=False)
        subject = _("valore ordinato superato")
        line = _("Misure di verifica del %(day)s:") % day + f" {breach_in_words(allowance)}"
        steps.note(actor, round, line, about=obligation)
        notices.tell_offices(round, subject, line)
        notices.tell_gestore(obligation, subject, line)
    return case


def _found_elsewhere(round: Round) -> list[OpenExceedance]:
    """The site's open exceedances, but those of the case's own campaigns, which `_unsettled_points` follows."""
    own = set(round.case.rounds.values_list("campaign", flat=True))
    return [each for each in open_exceedances(round.case.site_id) if each.campaign_id not in own]


def _still_open(found: OpenExceedance) -> str:
    values = {"day": format_date(found.day), "field": format_number(round(found.e_vm, 2))}
    if found.point is None:
        message = _("Il %(day)s una centralina del sito ha misurato %(field)s V/m: serve una campagna successiva.")
        return message % values
    message = _("Il %(day)s un'altra campagna ha trovato %(field)s V/m nel punto «%(name)s»: va misurato di nuovo.")
    return message % (values | {"name": found.point.name})


def _loose_ends(round: Round) -> list[str]:
    """What closing would leave unfinished: cuts that nobody declared, and a schema that nobody adopted."""
    found = []
    if names := list(dict.fromkeys(f"«{each.name}»" for each in obligations.undeclared(round.case))):
        message = _(
            "Non è stata dichiarata l'attuazione per %(names)s. Con la chiusura, la potenza ordinata diventa comunque "
            "quella autorizzata."
        )
        found.append(message % {"names": ", ".join(names)})
    if round.edition and not (round.edition.adoptions.exists() or round.edition.is_withdrawn):
        message = _("Lo schema %(order)s non è stato adottato: dopo la chiusura i suoi limiti non vincolano nessuno.")
        found.append(message % {"order": round.edition.order.reference})
    return found


def _breaches(round: Round) -> list[Allowance]:
    found = remeasurement(round)
    return [each for each in found.allowances if each.is_breach] if found else []


def _begin(actor: User, round: Round) -> Round:
    round = steps.begin(actor, round, *ARPA)
    if round.edition is None:
        raise ConflictError(_("La verifica segue l'emissione degli atti, che in questa fase non è ancora avvenuta."))
    return round


def _link(actor: User, round: Round, campaign: Campaign) -> None:
    round.recheck_campaign = campaign
    audit.save(actor, round, _("Avvio della verifica"))
    # The gestori are not told the day: they could lower their power for it.
    steps.note(actor, round, _("Campagna di verifica del %(day)s.") % {"day": format_date(campaign.day)}, internal=True)
    steps.settle(actor, round.case)


def _too_early(round: Round, day: date) -> str:
    adopted = Adoption.objects.filter(edition=round.edition_id, corrected_by=None).values_list("day", flat=True)
    earliest = min(adopted, default=round.evaluation.inputs.day)
    if day >= earliest:
        return ""
    what = _("l'ordinanza") if adopted else _("la campagna precedente")
    return _("La verifica non può precedere %(what)s, del %(day)s.") % {"what": what, "day": format_date(earliest)}


def _prepare_sources(actor: User, round: Round, campaign: Campaign) -> None:
    """Add the sources that the site's catasto lacks. One declared below its allowed power is extrapolated up to it."""
    done = Obligation.objects.standing().filter(edition=round.edition_id, completed_on__lte=campaign.day)
    completed = {obligation.source: obligation for obligation in done}
    overdue = Obligation.objects.standing().filter(edition=round.edition_id, due_on__lt=campaign.day)
    overdue_w = dict(overdue.values_list("source", "allowed_power_w"))
    listed = {source.impianto_id or fold(source.name): source for source in campaign.sources.all()}
    on_air = set(
        Configuration.objects.on_air(campaign.day)
        .filter(impianto__in=round.campaign.sources.values("impianto"))
        .values_list("impianto", flat=True)
    )
    for old in round.campaign.sources.all():
        obligation = completed.get(old.key)
        new = listed.get(old.impianto_id or fold(old.name))
        if (obligation and obligation.factor == 0) or (old.impianto_id and old.impianto_id not in on_air):
            if new and not old.impianto_id:
                delete_source(actor, new)
            continue
        new = new or Source(campaign=campaign, impianto=old.impianto, name=old.name, gestore=old.gestore)
        if new.full_power_w is None and not old.impianto_id:
            new.full_power_w, new.authorised_power_w = old.full_power_w, old.authorised_power_w
        if obligation and (allowed_w := obligation.allowed_power_w):
            new.full_power_w = new.authorised_power_w = min(allowed_w, new.full_power_w or allowed_w)
            if (power_w := obligation.declared_power_w or 0) >= MIN_POWER_W and below(power_w, new.full_power_w):
                new.operation, new.power_w = Operation.REDUCED.value, power_w
                new.power_declared_on = obligation.completed_on
        elif not old.impianto_id and (allowed_w := overdue_w.get(old.key)):
            new.full_power_w = new.authorised_power_w = min(allowed_w, new.full_power_w or allowed_w)
        save_source(actor, new)
    campaign.refresh_from_db(fields=["revision"])


def _unsettled_points(round: Round) -> list[PointInputs]:
    """Those whose last measurement, in any round so far, did not clear them."""
    unsettled: dict[str, PointInputs] = {}
    for each in round.case.rounds.filter(number__lte=round.number):
        evaluation = each.evaluation
        repeated = dict(each.campaign.points.exclude(repeats=None).values_list("pk", "repeats"))
        cut = {point.key for point in evaluation.plan.before.points if point.needs_reduction} if evaluation.plan else ()
        for point, finding in zip(evaluation.inputs.points, evaluation.findings.points, strict=True):
            was = str(repeated.get(int(point.key), ""))
            unsettled = {
                key: old for key, old in unsettled.items() if key != was and fold(old.name) != fold(point.name)
            }
            if point.key in cut or finding.verdict is Verdict.EXCEEDED:
                unsettled[point.key] = point
    return list(unsettled.values())


def _silent_sources(round: Round, evaluation: Evaluation) -> list[str]:
    """Sources of the plan that were off, or not listed, although nothing says that they have ceased."""
    assert round.edition is not None
    inputs, plan = evaluation.inputs, round.edition.plan
    heard = {
        each.impianto_id or fold(each.name)
        for each in inputs.sources
        if each.listed and each.operation is not Operation.OFF
    }
    ids = [party.impianto_id for party in round.edition.basis.parties]
    on_air = set(Configuration.objects.on_air(inputs.day).filter(impianto__in=ids).values_list("impianto", flat=True))
    return [
        _("«%(name)s» era spento o non è tra le sorgenti della verifica.") % {"name": party.name}
        for party in round.edition.basis.parties
        if (party.impianto_id or fold(party.name)) not in heard
        and (party.impianto_id in on_air if party.impianto_id else plan.cut(party.source).factor != 0)
    ]
