"""Radio data in pages and PDFs. Each tag takes a `RadioSpec` or its JSON; the caller has checked who may see it."""

from itertools import groupby
from typing import Any

from django import template

from apps.catasto.display import pattern_plots, system_drawing
from apps.catasto.models import Technology
from apps.catasto.selectors.radio import library_of, resolve
from apps.catasto.snapshots.radio_spec import RadioSpec
from apps.compliance.power import carrier_power_w
from apps.formats.values.numbers import format_readable

register = template.Library()

register.simple_tag(pattern_plots.horizontal_plot)
register.simple_tag(pattern_plots.vertical_plot)
register.simple_tag(system_drawing.system_plan)
register.simple_tag(system_drawing.system_elevation)
register.simple_tag(system_drawing.element_shares)
register.simple_tag(pattern_plots.pattern_caption)


def _spec(value: Any) -> RadioSpec:
    return value if isinstance(value, RadioSpec) else RadioSpec.from_json(value or {})


@register.inclusion_tag("catasto/radio/table.html")
def radio_table(spec: Any, links: bool = False) -> dict[str, Any]:
    """Every declared value, with the derived ones marked. `links` leads to the patterns' pages.

    Antennas in a row that have the same carriers share one table.
    """
    declared = _spec(spec)
    library = library_of(declared)
    resolved = resolve(declared, library)
    groups = []
    for carriers, antennas in groupby(enumerate(declared.antennas, 1), lambda pair: pair[1].carriers):
        rows = []
        for carrier in carriers:
            full = carrier.resolved(library)
            assessed_w = carrier_power_w(full)
            rows.append(
                {
                    "carrier": carrier,
                    "technology": Technology(carrier.technology).label if carrier.technology else "",
                    "pattern": library.get(carrier.pattern_id or 0),
                    "derived_power": format_readable(assessed_w)
                    if assessed_w and assessed_w != carrier.power_w
                    else "",
                    "derived_gain": full.gain_dbi if carrier.gain_dbi is None else None,
                }
            )
        groups.append((list(antennas), rows))
    total_w = resolved.total_power_w
    return {
        "groups": groups,
        "antennas": declared.antennas,
        "carrier_count": declared.carrier_count,
        "total_power": "" if total_w is None else format_readable(total_w),
        "has_derived": resolved != declared or any(row["derived_power"] for _alike, rows in groups for row in rows),
        "links": links,
    }


@register.inclusion_tag("catasto/radio/patterns.html")
def radio_patterns(spec: Any, links: bool = False) -> dict[str, Any]:
    """The polar plots of each pattern that the spec uses, once each."""
    declared = _spec(spec)
    library = library_of(declared)
    used = dict.fromkeys(carrier.pattern_id for carrier in declared.carriers() if carrier.pattern_id in library)
    rows = [library[pk or 0] for pk in used]
    return {"patterns": [(row, row.pattern() if row.is_ready else None) for row in rows], "links": links}


@register.inclusion_tag("catasto/radio/designs.html")
def radio_designs(spec: Any) -> dict[str, Any]:
    """Each dish and system that the spec uses, with what its pattern was computed from."""
    used = radio_patterns(spec)["patterns"]
    return {"patterns": [(row, pattern) for row, pattern in used if pattern and (pattern.dish or pattern.system)]}
