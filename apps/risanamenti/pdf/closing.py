"""The act that closes a case: what the re-check found, and what stays in force."""

from collections.abc import Sequence

from apps.accounts.models import Gestore
from apps.campaigns.rules.point_labels import PointLabels
from apps.documents.models import Kind
from apps.documents.pdf.acts import Act, Content
from apps.documents.rules.audiences import Audience
from apps.risanamenti.display.ordered_fields import breach_in_words
from apps.risanamenti.models import Obligation, Round
from apps.risanamenti.selectors.standing_orders import orders_at
from apps.risanamenti.snapshots.allowances import Allowance


def closing_act(round: Round, breaches: Sequence[Allowance]) -> Act:
    """The closing act of the case whose last `round` has passed its re-check.

    It goes to all who had the acts of any round. `breaches` are the sources that were found over their order.
    """
    assert round.outcome is not None
    case, inputs, findings = round.case, round.outcome.inputs, round.outcome.findings
    rounds = list(case.rounds.exclude(edition=None).select_related("edition__report"))
    editions = [each.edition for each in rounds if each.edition]
    standing = list(Obligation.objects.standing().filter(edition__round__case=case).select_related("gestore"))
    latest = list({each.source: each for each in standing}.values())
    shared = {
        "day": inputs.day,
        "regime": inputs.regime.title,
        "authorities": list({each.key: each for edition in editions for each in edition.basis.authorities}.values()),
        "reports": [edition.report for edition in editions],
        "orders": [str(each) for each in orders_at(case.site_id) if each.edition.round.case_id == case.pk],
        "highest_index": findings.index,
    }

    def content(audience: Audience, gestore: Gestore | None = None) -> Content:
        labels, whole = PointLabels(inputs, audience), audience is Audience.WHOLE
        points = [
            {
                "label": labels.label(point.key),
                "name": point.name if whole else "",
                "place": labels.description(point.key),
                "e_vm": point.e_vm,
                "is_extrapolated": point.is_extrapolated,
                "index": point.index,
                "check": point.check,
                "verdict": point.verdict,
                "straddles": point.straddles,
            }
            for point in findings.points
        ]
        context = {
            "points": points,
            "breaches": [breach_in_words(labels.neutral(each)) for each in breaches],
            "obligations": [each for each in latest if whole or (gestore and each.gestore == gestore)],
        }
        return Content(shared | context, {"day": inputs.day, "regime": inputs.regime.id, "points": points})

    gestori = dict.fromkeys(gestore for each in rounds for gestore in each.gestori.all())
    return Act(
        Kind.CLOSING,
        f"Esito del risanamento del sito «{inputs.site.name}», comune di {inputs.site.comune_name}",
        "risanamenti/pdf/closing.html",
        content(Audience.WHOLE),
        key=f"round:{round.pk}",
        comuni=list(dict.fromkeys(comune for each in rounds for comune in each.comuni.all())),
        site_id=case.site_id,
        gestore_copies={gestore: content(Audience.GESTORE, gestore) for gestore in gestori},
        publication=content(Audience.PUBLICATION),
    )
