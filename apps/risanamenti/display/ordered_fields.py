"""Ordered against measured, as the rows and sentences that pages and reports print."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from apps.campaigns.models import Evaluation
from apps.campaigns.templatetags.plan import figure
from apps.common.lists import Badge
from apps.common.templatetags.ui import num
from apps.risanamenti.models import Obligation
from apps.risanamenti.selectors.breaches import earlier_allowances
from apps.risanamenti.snapshots.allowances import OUTCOMES, Allowance, OrderedField

TONES = {"within": "ok", "within-uncertainty": "warning", "over": "bad"}


def comparison_context(allowances: Sequence[Allowance]) -> dict[str, Any]:
    """The context of risanamenti/ordered_fields.html. The sources that are over their order come first."""
    ordered = sorted(allowances, key=lambda each: not each.is_over)
    rows = [
        (each.name, field, Badge(OUTCOMES[field.outcome], TONES.get(field.outcome, "neutral")))
        for each in ordered
        for field in each.fields
    ]
    return {
        "ordered_rows": rows,
        "ordered_by": list(dict.fromkeys(field.order for _name, field, _badge in rows)),
        "lacks_uncertainty": any(field.is_over and field.uncertainty_db is None for _name, field, _badge in rows),
        "breaches": [breach_in_words(each) for each in ordered if each.is_breach],
    }


def worst_breach(allowance: Allowance) -> OrderedField:
    """The point where a source that broke its order is furthest over it."""
    return min((field for field in allowance.fields if field.is_breach), key=lambda field: field.factor)


def breach_in_words(allowance: Allowance) -> str:
    """How a source broke its order, at the worst point. It states fields only, which every party may know."""
    field = worst_breach(allowance)
    text = _("«%(name)s» dà %(measured)s V/m nel punto «%(point)s», oltre i %(allowed)s V/m consentiti (%(order)s).")
    return text % {
        "name": allowance.name,
        "measured": figure(field.measured_e_vm),
        "point": field.point_name,
        "allowed": num(field.allowed_e_vm),
        "order": field.order,
    }


def broken_orders_in_words(evaluation: Evaluation) -> list[str]:
    """A sentence for each source that an evaluation finds over a standing order, for the setting `BROKEN_ORDERS`."""
    sentences = []
    for allowance in (each for each in earlier_allowances(evaluation) if each.is_breach):
        obligation, text = Obligation.objects.get(pk=worst_breach(allowance).obligation_id), breach_in_words(allowance)
        if evaluation.inputs.day < min(obligation.completed_on or date.max, obligation.binds_from or date.max):
            text += " " + _("Alla data delle misure il termine per attuare la riduzione non era scaduto.")
        sentences.append(text)
    return sentences
