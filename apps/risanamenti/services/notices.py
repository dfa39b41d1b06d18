"""Who is told of each step. A notice that reaches several gestori never states a power."""

from collections.abc import Sequence

from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.models import Body, User
from apps.documents.models import Document, Message
from apps.documents.selectors import addresses
from apps.documents.services import outbox
from apps.formats.values.dates import format_date
from apps.risanamenti.models import Adoption, Edition, Obligation, Proposal, Round
from apps.risanamenti.selectors.discretion import mask_of
from apps.risanamenti.services import steps


def send_acts(actor: User, edition: Edition) -> None:
    """Send an edition's report and order.

    The order and the notice of proceedings go to the authority, which serves them.
    The report also goes to each Comune and each gestore.
    """
    number, comuni = edition.basis.protocol_number, list(edition.order.comuni.all())
    day = timezone.localdate(edition.report.issued_at) if number else None
    towns = [each for comune in comuni for each in addresses.covering(comune, Body.Kind.COMUNE)]
    readers = dict.fromkeys([*addresses.usual_recipients(edition.report), *towns])
    outbox.send_document(actor, edition.report, readers, protocol_number=number, protocol_date=day)
    outbox.send_document(actor, edition.order, addresses.usual_recipients(edition.order))
    if notice := edition.proceedings:
        outbox.send_document(actor, notice, addresses.usual_recipients(notice))
    for authority in edition.basis.authorities:
        comune = next(each for each in comuni if each.pk in authority.comune_ids)
        if not addresses.covering(comune, authority.kind):
            line = _("%(name)s non è tra gli enti registrati e non ha ricevuto gli atti: aggiungila, poi inviali.")
            steps.note(None, edition.round, line % {"name": authority.name}, internal=True)
            _notify(addresses.of_arpa(), edition.round, _("atti non inviati"), line % {"name": authority.name})


def order_adopted(adoption: Adoption, *, to_gestori: bool) -> None:
    """Tell the agency, the Comuni and the ASLs of an adoption and, if `to_gestori`, each gestore what it must do."""
    round, subject = adoption.edition.round, _("ordinanza adottata")
    copied = [
        each for comune in round.comuni.all() for each in addresses.of_bodies(comune, Body.Kind.ASL, Body.Kind.COMUNE)
    ]
    _notify([*addresses.of_arpa(), *copied], round, subject, f"{adoption}.")
    own = adoption.edition.obligations.pending().exclude(gestore=None).select_related("gestore")
    for obligation in own if to_gestori else ():
        text = _("%(order)s. Per «%(name)s» occorre %(duty)s, entro %(days)s giorni dalla notifica.")
        facts = {"order": adoption, "name": obligation.name, "duty": obligation.duty(), "days": obligation.term_days}
        due = " " + _("Il termine scade il %s.") % format_date(obligation.due_on) if obligation.due_on else ""
        tell_gestore(obligation, subject, text % facts + due)


def send_withdrawal(actor: User, withdrawal: Document, editions: Sequence[Edition]) -> None:
    """Send a withdrawal to all who were sent the acts that it concerns, and to the ASLs told of their adoption."""
    earlier = [message.recipient for edition in editions for message in _deliveries(edition)]
    adopted = any(edition.adoptions.exists() for edition in editions)
    kinds = [Body.Kind.COMUNE, Body.Kind.ASL] if adopted else [Body.Kind.COMUNE]
    bodies = [each for comune in withdrawal.comuni.all() for each in addresses.covering(comune, *kinds)]
    possible = addresses.possible_recipients(withdrawal).values()
    everyone = dict.fromkeys([*addresses.usual_recipients(withdrawal), *bodies, *earlier])
    outbox.send_document(actor, withdrawal, [each for each in everyone if each and each in possible])


def send_closing(actor: User, closing: Document) -> None:
    """Send a closing act to the authority, each Comune, each ASL and each gestore."""
    kinds = (Body.Kind.COMUNE, Body.Kind.ASL)
    bodies = [each for comune in closing.comuni.all() for each in addresses.covering(comune, *kinds)]
    outbox.send_document(actor, closing, dict.fromkeys([*addresses.usual_recipients(closing), *bodies]))


def tell_all_recipients(edition: Edition, subject: str, text: str) -> None:
    """Notify everybody who was sent an edition's acts or told of their adoption."""
    round, kinds = edition.round, (Body.Kind.ASL, Body.Kind.COMUNE)
    bodies = [each for comune in edition.order.comuni.all() for each in addresses.of_bodies(comune, *kinds)]
    gestori = [each for gestore in round.gestori.all() for each in addresses.of_gestore(gestore)]
    sent = [message.address for message in _deliveries(edition)]
    _notify([*addresses.of_arpa(), *_authorities(round), *bodies, *gestori, *sent], round, subject, text)


def _deliveries(edition: Edition) -> list[Message]:
    return list(Message.objects.filter(copy__document__in=edition.documents))


def consent_asked(proposal: Proposal) -> None:
    """Tell the agency, and the gestori that have not answered, that a proposal needs their consent."""
    waiting = [party.gestore_id for party, consent in proposal.standing_consents() if consent is None]
    gestori = proposal.round.gestori.filter(pk__in=[pk for pk in waiting if pk])
    to = [*addresses.of_arpa(), *(each for gestore in gestori for each in addresses.of_gestore(gestore))]
    text = _("È stata presentata una proposta di riduzione concordata: occorre il consenso di ogni gestore coinvolto.")
    outbox.notify(to, f"{proposal.round.case}: {_('proposta da esaminare')}", text, url=proposal.get_absolute_url())


def tell_gestore(obligation: Obligation, subject: str, text: str) -> None:
    """Notify the obligation's gestore, if it has one."""
    if obligation.gestore:
        _notify(addresses.of_gestore(obligation.gestore), obligation.edition.round, subject, text)


def tell_offices(round: Round, subject: str, text: str) -> None:
    """Notify the agency and the ordering authority."""
    _notify([*addresses.of_arpa(), *_authorities(round)], round, subject, text)


def tell_everyone(round: Round, subject: str, text: str) -> None:
    """Notify the ordering authority and every gestore that has a copy of the acts."""
    gestori = [each for gestore in round.gestori.all() for each in addresses.of_gestore(gestore)]
    _notify([*_authorities(round), *gestori], round, subject, text)


def _authorities(round: Round) -> list[str]:
    kinds = {authority.kind for authority in round.edition.basis.authorities} if round.edition else set()
    return [each for comune in round.comuni.all() for each in addresses.of_bodies(comune, *kinds)]


def _notify(to: list[str], round: Round, subject: str, text: str) -> None:
    """Mail is forwarded and kept, so it names no point, whoever gets it."""
    outbox.notify(to, f"{round.case}: {subject}", mask_of(round.case_id)(text), url=round.get_absolute_url())
