"""Telling each gestore, in a numbered document of its own, what the authority adopted or revoked."""

from typing import Any

from apps.accounts.models import Gestore, User
from apps.documents.models import Copy, Kind
from apps.documents.pdf.acts import Act, Content
from apps.documents.services import outbox
from apps.documents.services.issuing import issue
from apps.formats.values.dates import format_date
from apps.risanamenti.models import Edition, OrderNotice, Revocation, Round


def inform_gestori(actor: User, round: Round) -> None:
    """Issue and send a notice to each gestore of the round whose last one is no longer true.

    Call it last, from a step under `atomic_issuing`.
    """
    adopted = round.editions.exclude(adoptions=None).values("order")
    edition, site = round.standing_order(), round.case.site
    revoked = [str(each) for each in Revocation.objects.filter(adoption__edition__round=round)]
    subject = f"Ordinanza di riduzione a conformità per il sito «{site.name}», comune di {site.comune.name}"
    for gestore in Gestore.objects.filter(pk__in=Copy.objects.filter(document__in=adopted).values("gestore")):
        facts = {"revoked": revoked, **(_standing_facts(edition, gestore) if edition else {})}
        earlier = list(round.order_notices.filter(gestore=gestore).select_related("document"))
        if earlier and earlier[-1].facts_json == facts:
            continue
        content = Content(facts, facts)
        act = Act(
            Kind.ORDER_NOTICE,
            subject,
            "risanamenti/pdf/order_notice.html",
            content,
            key=f"round:{round.pk}:{gestore.pk}:{len(earlier) + 1}",
            site_id=site.pk,
            gestore_copies={gestore: content},
            replaces=earlier[-1].document if earlier else None,
        )
        document = issue(actor, act)
        OrderNotice.objects.create(round=round, gestore=gestore, document=document, facts_json=facts)
        outbox.send_document(None, document, [gestore], note=_in_short(facts))


def _standing_facts(edition: Edition, gestore: Gestore) -> dict[str, Any]:
    binding = edition.binding_adoption()
    assert binding is not None
    return {
        "orders": [str(each) for each in edition.standing_adoptions()],
        "term_days": binding.term_days,
        "schema": edition.order.reference,
        "proposed_term_days": edition.basis.term_days,
        "duties": [
            {
                "name": each.name,
                "duty": each.duty(),
                "notified_on": format_date(each.notified_on) if each.notified_on else "",
                "due_on": format_date(each.due_on) if each.due_on else "",
                "is_extended": each.is_extended,
            }
            for each in edition.obligations.filter(gestore=gestore)
        ],
    }


def _in_short(facts: dict[str, Any]) -> str:
    """The notice's gist, for its covering message."""
    lines = [f"{each}." for each in facts["revoked"]]
    if "orders" in facts:
        lines.append(f"{'; '.join(facts['orders'])}. Termine: {facts['term_days']} giorni dalla notifica.")
        lines += [f"Per «{each['name']}» scade il {each['due_on']}." for each in facts["duties"] if each["due_on"]]
    return "\n".join(lines)
