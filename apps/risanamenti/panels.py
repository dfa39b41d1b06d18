"""What this app shows on the home page and on a site's page."""

from collections.abc import Iterator

from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.accounts.roles import Role
from apps.campaigns.models import Campaign
from apps.common.lists import Badge
from apps.common.panels import Line, Panel, panel
from apps.formats.values.dates import format_date
from apps.risanamenti.display.ordered_fields import breach_in_words
from apps.risanamenti.models import Adoption, Case, Consent, Obligation, Proposal, Round
from apps.risanamenti.selectors.addressees import authority_key
from apps.risanamenti.selectors.breaches import open_breaches

State = Case.State


def waiting_for(user: User) -> Iterator[Panel]:
    """The home page's panels of the cases, proposals and obligations that concern this user's role."""
    if user.role == Role.ADMINISTRATOR:
        return
    cases = Case.objects.visible_to(user).open().select_related("site__comune")
    obligations = Obligation.objects.visible_to(user).pending().select_related("edition__round__case__site")
    obligations = obligations.defer("edition__plan_json", "edition__basis_json").order_by(
        F("due_on").asc(nulls_last=True)
    )
    late = obligations.filter(due_on__lt=timezone.localdate())
    proposals = Proposal.objects.visible_to(user).filter(
        state=Proposal.State.PENDING, round__in=Round.objects.current()
    )
    proposals = proposals.select_related("round__case__site").defer("plan_json", "terms_json")
    more = {"more_url": f"{reverse('risanamenti:list')}?open=true"}
    if user.is_arpa:
        yield _without_case()
        yield _over_their_order()
        outdated = (
            Round.objects.current()
            .exclude(edition=None)
            .filter(
                Q(agreement=None, edition__proposal__isnull=False)
                | Q(agreement__isnull=False, edition__proposal=None)
                | Q(agreement__lt=F("edition__proposal"))
                | Q(agreement__gt=F("edition__proposal"))
            )
        )
        drafts = cases.filter(Q(state=State.OPENED) | Q(pk__in=outdated.values("case")))
        title = _("Risanamenti da emettere") if user.role == Role.RESPONSABILE else _("Risanamenti in preparazione")
        yield panel(title, drafts, _case_line, **more)
        yield panel(_("Proposte dei gestori"), proposals, _proposal_line)
        yield panel(
            _("Risanamenti da verificare"), cases.filter(state__in=(State.COMPLETED, State.RECHECK)), _case_line, **more
        )
        yield panel(_("Gestori inadempienti"), late, _obligation_line, **more)
        yield _to_revoke(Round.objects.all())
    elif user.role == Role.GESTORE:
        answered = Consent.objects.filter(proposal=OuterRef("pk"), party=f"gestore-{user.gestore_id}")
        asked = proposals.filter(~Exists(answered), sufficient=True, gestori=user.gestore_id)
        yield panel(_("Riduzioni da attuare"), obligations, _obligation_line, **more)
        yield panel(_("Proposte che attendono il tuo consenso"), asked, _proposal_line)
        yield panel(_("Risanamenti in corso"), cases, _case_line, **more)
    elif user.role == Role.AUTHORITY and user.body:
        mine = Round.objects.visible_to(user).filter(edition__authority_kind=user.body.kind)
        keys = {authority_key(comune, user.body.kind) for comune in user.body.territory()}
        adopted = Adoption.objects.filter(authority__in=keys).values("edition")
        to_adopt = cases.filter(
            pk__in=mine.current().filter(edition__withdrawal=None).exclude(edition__in=adopted).values("case")
        )
        yield panel(_("Ordinanze da adottare"), to_adopt, _case_line, **more)
        yield _to_revoke(mine)
        to_notify = obligations.filter(notified_on=None, edition__in=adopted)
        yield panel(_("Ordinanze da notificare"), to_notify, _obligation_line, **more)
        yield panel(_("Gestori inadempienti"), late, _obligation_line, **more)
        yield panel(_("Risanamenti in corso"), cases.exclude(pk__in=to_adopt.values("pk")), _case_line, **more)
    else:
        yield panel(_("Risanamenti in corso"), cases, _case_line, **more)


def at_site(user: User, site_id: int) -> Iterator[Panel]:
    """The panel of a site's cases that the user may see."""
    cases = Case.objects.visible_to(user).filter(site=site_id).select_related("site__comune")
    yield panel(_("Risanamenti"), cases, _case_line, more_url=f"{reverse('risanamenti:list')}?site={site_id}")


def _to_revoke(rounds: QuerySet[Round]) -> Panel:
    """Those of `rounds` whose order stands, although the agency has proposed to revoke it."""
    standing = Obligation.objects.standing().exclude(edition__withdrawal=None)
    return panel(
        _("Ordinanze di cui è proposta la revoca"),
        rounds.filter(pk__in=standing.values("edition__round")).select_related("case__site"),
        lambda each: Line(str(each), each.get_absolute_url(), badge=Badge(_("Ancora in vigore"), "warning")),
    )


def _without_case() -> Panel:
    """Exceedances that no case covers and no later one replaces. A later campaign that complies clears nothing: it may
    have measured elsewhere."""
    later = Campaign.objects.filter(
        site=OuterRef("site"), day__gt=OuterRef("day"), evaluation__needs_reduction=True, regime_id=""
    )
    covered = Case.objects.filter(Q(closed_on=None) | Q(rounds__campaign=OuterRef("pk")), site=OuterRef("site"))
    campaigns = Campaign.objects.filter(
        ~Exists(later), ~Exists(covered), evaluation__needs_reduction=True, regime_id=""
    )
    return panel(
        _("Superamenti senza risanamento"),
        campaigns.with_staleness().select_related("site"),
        lambda each: (
            Line(str(each), each.get_absolute_url(), badge=Badge(_("Da rivalutare"), "bad"))
            if each.stale
            else Line(
                str(each), reverse("risanamenti:open", args=[each.evaluation_id]), badge=Badge(_("Da aprire"), "bad")
            )
        ),
    )


def _over_their_order() -> Panel:
    """The sources whose latest measurement is over a standing order. All are shown, since no list holds them."""
    lines = [
        Line(str(campaign), reverse("campaigns:evaluation", args=[campaign.evaluation_id]), breach_in_words(allowance))
        for campaign, allowance in open_breaches()
    ]
    return Panel(_("Sorgenti oltre il valore ordinato"), lines, len(lines))


def _case_line(case: Case) -> Line:
    note = _("%(comune)s, aperto il %(day)s") % {"comune": case.site.comune, "day": format_date(case.opened_on)}
    return Line(str(case), case.get_absolute_url(), note, case.badge())


def _obligation_line(obligation: Obligation) -> Line:
    note = obligation.edition.round.case.site.name
    if obligation.due_on:
        note = _("%(site)s, entro il %(day)s") % {"site": note, "day": format_date(obligation.due_on)}
    return Line(obligation.name, obligation.get_absolute_url(), note, obligation.badge())


def _proposal_line(proposal: Proposal) -> Line:
    label = f"{proposal}, {proposal.round.case.site}"
    return Line(label, proposal.get_absolute_url(), proposal.get_method_display(), proposal.badge())
