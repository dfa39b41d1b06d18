"""Keeping residents' names out of what a gestore reads of a case, and the key that the agency may release."""

from collections.abc import Callable, Iterable, Sequence

from django.db.models import Q

from apps.accounts.models import User
from apps.campaigns.models import Evaluation
from apps.campaigns.rules.point_labels import PointLabels, frozen_texts, public_names
from apps.campaigns.selectors.personal_texts import texts_at
from apps.documents.models import Document, Kind
from apps.documents.rules.audiences import NamedPlace
from apps.documents.rules.private_words import PrivateWords
from apps.risanamenti.models import Case, Edition, Event, Proposal, Round


def mask_of(case_id: int) -> Callable[[str], str]:
    """A function that takes out of a text every word that the campaigns of a case's site ever had of a person."""
    rounds = Round.objects.filter(case=case_id)
    used = Q(pk__in=Edition.objects.filter(round__case=case_id).values("evaluation"))
    used |= Q(pk__in=rounds.values("outcome")) | Q(pk__in=rounds.values("campaign__evaluation"))
    labels = [PointLabels(each.inputs) for each in Evaluation.objects.filter(used).order_by("-pk")]
    texts = texts_at(list(Case.objects.filter(pk=case_id).values_list("site", flat=True)))
    for each in labels:
        texts |= frozen_texts(each.inputs)
    words = PrivateWords(texts, [name for each in labels for name in public_names(each.inputs)])

    def mask(text: str) -> str:
        for each in labels:
            text = each.relabelled(text)
        return words.masked(text)

    return mask


def proposal_texts(gestore_id: int, proposal: Proposal, mask: Callable[[str], str]) -> dict[str, str]:
    """A proposal's typed fields for a gestore. Its own words stay: masking them would confirm a guessed name."""
    is_own = proposal.gestore_id == gestore_id
    return {"reasons": proposal.reasons if is_own else mask(proposal.reasons), "decision": mask(proposal.decision)}


def timeline_for(user: User, events: Iterable[Event], case_id: int) -> list[Event]:
    """The events as `user` may read them. The stored lines never change, and may name a point."""
    events = list(events)
    if user.gestore_id:
        mask = mask_of(case_id)
        for event in events:
            event.text = mask(event.text)
    return events


def places_of(document: Document) -> Sequence[NamedPlace]:
    """The points behind the labels of a report, an order or a closing act."""
    if document.kind == Kind.CLOSING:
        evaluation = Round.objects.get(pk=document.key.removeprefix("round:")).outcome
    else:
        edition = Edition.objects.filter(Q(report=document) | Q(order=document)).first()
        evaluation = edition.evaluation if edition else None
    return PointLabels(evaluation.inputs).named_places() if evaluation else ()
