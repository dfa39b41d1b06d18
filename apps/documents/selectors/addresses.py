"""Whom to write to. Each function gives addresses for `outbox.notify`, which drops repeats."""

from collections.abc import Sequence

from apps.accounts.models import Agency, Body, Comune, Gestore, User
from apps.accounts.roles import ARPA
from apps.documents.models import Copy, Document, Kind, Recipient


def _users(**which: object) -> list[str]:
    return list(User.objects.filter(is_active=True, **which).exclude(email="").values_list("email", flat=True))


def of_arpa(*roles: str) -> list[str]:
    """The addresses of the agency's technicians and responsabili, or of those with these roles only."""
    return _users(role__in=roles or ARPA)


def of_gestore(gestore: Gestore) -> list[str]:
    """The addresses of a gestore's users, or its PEC if it has none."""
    return _users(gestore=gestore) or [gestore.pec]


def of_body(body: Body) -> list[str]:
    """The addresses of a body's users, or its PEC if it has none."""
    return _users(body=body) or [official(body)]


def of_bodies(comune: Comune, *kinds: str) -> list[str]:
    """The addresses of the bodies of these `Body.Kind`s that cover `comune`.

    By default that is its Comune, which needs no login.
    """
    return [
        address
        for each in covering(comune, *(kinds or [Body.Kind.COMUNE]))
        for address in (of_body(each) if isinstance(each, Body) else [each.pec])
    ]


def covering(comune: Comune, *kinds: str) -> list[Body | Comune]:
    """The bodies of these kinds that cover `comune`; the comune itself stands in for a Comune with no body."""
    bodies = list(Body.objects.covering(comune).filter(kind__in=kinds))
    stands_in = Body.Kind.COMUNE in kinds and not any(body.kind == Body.Kind.COMUNE for body in bodies)
    return [comune, *bodies] if stands_in else [*bodies]


def official(recipient: Recipient) -> str:
    """The PEC to which documents go, or nothing. A Comune's body with none takes that of its only comune."""
    if isinstance(recipient, Body) and recipient.kind == Body.Kind.COMUNE and not recipient.pec:
        comuni = list(recipient.comuni.all()[:2])
        return comuni[0].pec if len(comuni) == 1 else ""
    return recipient.pec


def name_of(recipient: Recipient) -> str:
    """A recipient's name as it is addressed: a comune is "Comune di …"."""
    return f"Comune di {recipient.name}" if isinstance(recipient, Comune) else recipient.name


def possible_recipients(document: Document) -> dict[str, Recipient]:
    """All who may be sent `document`, by key: the bodies over its comuni, then each gestore that has a copy."""
    bodies = [body for comune in document.comuni.all() for body in covering(comune, *Body.Kind.values)]
    copies = Copy.objects.released().filter(document=document).select_related("gestore")
    gestori = [copy.gestore for copy in copies if copy.gestore]
    everyone: list[Recipient] = [*bodies, *gestori]
    return {key_of(each): each for each in everyone}


def usual_recipients(document: Document) -> list[Recipient]:
    """Who is normally sent `document`: the Comune, and each gestore with a copy.

    A risanamento's acts go to the authority that orders it instead of the Comune. An order goes to no gestore, and a
    receipt to no body.
    """
    kinds = {Kind.REPORT: [Agency.current().ordering_authority], Kind.RECEIPT: []}
    kinds |= dict.fromkeys((Kind.ORDER, Kind.PROCEEDINGS, Kind.WITHDRAWAL, Kind.CLOSING), kinds[Kind.REPORT])
    wanted = kinds.get(Kind(document.kind), [Body.Kind.COMUNE])
    bodies = [body for comune in document.comuni.all() for body in covering(comune, *wanted)]
    # An order binds a gestore only once the authority has adopted it, and it is the authority that serves it.
    copies = [] if document.kind == Kind.ORDER else document.copies.select_related("gestore")
    return [*dict.fromkeys(bodies), *(copy.gestore for copy in copies if copy.gestore)]


def standing_for(recipient: Recipient) -> Sequence[Recipient]:
    """`recipient` as `possible_recipients` lists it."""
    return covering(recipient, Body.Kind.COMUNE) if isinstance(recipient, Comune) else [recipient]


def key_of(recipient: Recipient) -> str:
    """How forms and the API name a recipient: `gestore:3`, `body:7` or `comune:12`."""
    return f"{recipient._meta.model_name}:{recipient.pk}"
