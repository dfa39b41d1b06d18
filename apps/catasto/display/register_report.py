"""An import's report, as pages and commands show it."""

from typing import Any

from django.http import HttpResponseBase
from django.utils.translation import gettext as _

from apps.catasto.models import RegisterImport
from apps.catasto.selectors.summaries import STATUSES
from apps.common.downloads import table_response

MOST_DIFFERENCES = 200
MOST_UNMATCHED_LINES = 10


def difference_groups(report: dict[str, Any]) -> list[dict[str, Any]]:
    """The changed impianti, and those that are gone. A report older than editions has none."""
    groups = []
    for kind, title in (("changed", _("Impianti cambiati")), ("gone", _("Impianti che non sono più nel file"))):
        if rows := [each for each in report.get("differences", ()) if each["kind"] == kind]:
            counts = {"count": len(rows), "offered": sum(not each["blocked"] for each in rows)}
            groups.append({"kind": kind, "title": title, "shown": rows[:MOST_DIFFERENCES], **counts})
    return groups


def differences_response(source: RegisterImport) -> HttpResponseBase:
    """A download of every difference between an import and the catasto."""
    rows = (
        [each["name"], each["gestore"], each["row"], line, each["blocked"], each.get("accepted", False)]
        for each in (source.report or {}).get("differences", ())
        for line in each["lines"]
    )
    header = [_("Impianto"), _("Gestore"), _("Riga"), _("Differenza"), _("Da fare a mano perché"), _("Registrata")]
    return table_response("differenze", "xlsx", header, rows)


def state_counts(report: dict[str, Any]) -> str:
    """How many of the new impianti are in each state."""
    counts = report.get("states", {})
    return "; ".join(f"{badge}: {counts[state]}" for state, badge in STATUSES.items() if state in counts)


def unmatched_lines(report: dict[str, Any]) -> list[str]:
    """The patterns that are most wanted, for a terminal."""
    return [
        f"«{each['text']}»: {each['cause_text'].lower()}. Impianti che lo usano: {each['impianti']}; che "
        f"completerebbe: {each['completes']}."
        for each in report["unmatched"][:MOST_UNMATCHED_LINES]
    ]
