"""The pages that compute the pattern of a dish, or of an FM or TV system."""

from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.catasto.forms.designs import HORIZONTAL, PANELS, UPRIGHT, DishForm, SystemForm
from apps.catasto.models import AntennaPattern
from apps.catasto.services import designs
from apps.catasto.services.patterns import LIBRARIANS
from apps.catasto.views.patterns import library_crumbs
from apps.common.forms import form_page, posted
from apps.common.rows import visible
from apps.formats.readers.elements import elements_text


def _page(title: str, intro: str) -> dict[str, Any]:
    success = _("Il diagramma è in libreria: sceglilo per nome nei dati radioelettrici.")
    return {"title": title, "intro": intro, "crumbs": library_crumbs(), "button": _("Calcola"), "success": success}


@allow(*LIBRARIANS)
def dish_page(request: UserRequest) -> HttpResponse:
    form = DishForm(**posted(request))
    intro = _(
        "Il diagramma è l'inviluppo di riferimento della Raccomandazione ITU-R F.699. Nei dati radioelettrici "
        "l'elevazione si indica come tilt meccanico, negativo verso l'alto."
    )
    page = _page(_("Descrivi una parabola"), intro)
    return form_page(request, form, lambda: designs.add_dish(request.user, form.dish(), **form.filing()), **page)


@allow(*LIBRARIANS)
def system_page(request: UserRequest) -> HttpResponse:
    """With `?da=`, it starts from a system of the library, as for another frequency on the same antenna."""
    start = request.GET.get("da", "")
    is_id = start.isascii() and start.isdigit() and len(start) < 18
    form = SystemForm(
        **posted(request), initial=_as_typed(visible(request, AntennaPattern, int(start))) if is_id else {}
    )

    def submit() -> AntennaPattern:
        data = form.cleaned_data
        kind = {"panel": data["panel"], "horizontal": data["kind"] == HORIZONTAL}
        return designs.add_system(request.user, data["frequency_mhz"], form.elements(), **kind, **form.filing())

    intro = _(
        "Il diagramma è calcolato in ogni direzione, per una frequenza. Posizioni e azimut valgono con l'antenna ad "
        "azimut 0°: un altro azimut nei dati radioelettrici ruota tutto il sistema."
    )
    page = _page(_("Descrivi un sistema FM o TV"), intro)
    return form_page(request, form, submit, template="catasto/radio/system_form.html", **page)


def _as_typed(row: AntennaPattern) -> dict[str, Any]:
    if not row.is_ready or (system := row.pattern().system) is None:
        return {}
    return {
        "frequency_mhz": system.frequency_mhz,
        "kind": PANELS if system.panel else HORIZONTAL if system.horizontal else UPRIGHT,
        "panel": designs.panel_id_of(row),
        "table": elements_text(system.elements),
        "gestore": row.gestore_id,
    }
