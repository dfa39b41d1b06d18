"""The editor of radio data: one view body for whoever keeps a spec."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest
from apps.accounts.models import Gestore
from apps.catasto.display.radio_differences import differences
from apps.catasto.forms import pattern_uploads
from apps.catasto.forms.radio_grid import RadioGrid
from apps.catasto.forms.radio_sheets import MAX_SHEET_BYTES, read_sheet, sheet_response
from apps.catasto.models import AntennaPattern
from apps.catasto.models.radio_items import CARRIER_ITEMS
from apps.catasto.selectors.antenna_models import model_in, models_in
from apps.catasto.selectors.radio_checks import check
from apps.catasto.selectors.radio_names import PatternNames
from apps.catasto.services.pattern_sets import add_beams
from apps.catasto.services.patterns import Uploaded, usable_patterns
from apps.catasto.snapshots.radio_spec import MAX_ANTENNAS, MAX_CARRIERS, RadioSpec
from apps.common.downloads import TABLE_FORMATS
from apps.common.errors import message_of
from apps.compliance.errors import InputError
from apps.compliance.patterns import PatternKind
from apps.formats.limits import MEGABYTE
from apps.formats.patterns import MAX_PATTERN_BYTES

SAVE, SAVE_AND_LEAVE, EXPORT, UPLOAD = "save", "done", "export", "upload"
FILL = "fill-model:"


def fingerprint(spec: RadioSpec) -> str:
    """A digest of a spec, by which the editor notices that the stored data changed meanwhile."""
    return hashlib.sha256(json.dumps(spec.to_json(), sort_keys=True).encode()).hexdigest()[:32]


def editor_page(
    request: UserRequest,
    *,
    spec: RadioSpec,
    version: int,
    gestore: Gestore,
    service: str,
    save: Callable[[RadioSpec, int], Any],
    done: str,
    patterns: QuerySet[AntennaPattern] | None = None,
    form: forms.BaseForm | None = None,
    template: str = "catasto/radio/editor.html",
    **context: Any,
) -> HttpResponseBase:
    """Answer GET and POST for the radio data `spec`, which the caller has just read together with its `version`.

    `save(spec, version)` stores the new data or raises `InputError`. It is called only if `spec` is still what the user
    started from, or the user has been shown how it differs. Uploaded patterns go to `gestore`'s library, and `patterns`
    defaults to those that the user may use for it. `form` adds fields, which must be valid to save.
    `done` is where the last button leads. The template also takes `title`, `crumbs`, `intro` and `done_label`.
    """
    usable = usable_patterns(request.user, gestore) if patterns is None else patterns
    if (extension := request.GET.get("modello")) in TABLE_FORMATS:
        return sheet_response(RadioSpec(), str(extension))
    is_post = request.method == "POST"
    editor = _Editor(request, spec, usable, request.POST.get("base", "") if is_post else fingerprint(spec))
    if is_post:
        action = request.POST.get("do", SAVE)
        editor.grid = RadioGrid.posted(request.POST)
        try:
            if request.FILES or action == UPLOAD:
                editor.receive_files(gestore)
            elif action == EXPORT:
                return sheet_response(editor.typed(), "xlsx", usable)
            elif action.startswith(FILL):
                editor.fill_from_model(action.removeprefix(FILL))
            elif action not in (SAVE, SAVE_AND_LEAVE):
                editor.focus = editor.grid.rearrange(action)
            elif editor.may_save(typed := editor.typed(), form):
                save(typed, version)
                messages.success(request, _("Dati radioelettrici salvati."))
                return _go(request, done if action == SAVE_AND_LEAVE else request.get_full_path())
        except (InputError, ValidationError) as error:
            editor.error = message_of(error)
    names = PatternNames(usable)
    findings = check(spec, service, usable) if spec.antennas else None
    if not is_post:
        editor.grid = RadioGrid.of(spec, names)
    context |= {
        "editor": editor,
        "antennas": editor.grid.cells(None if is_post else findings),
        "findings": findings,
        "form": form,
        "unsaved": is_post,
        "done": done,
        "pattern_options": [(names.labels[row.pk], row) for row in names.rows],
        "models": models_in(usable) if any(row.is_composed for row in names.rows) else [],
        **_constants(),
    }
    return render(request, "catasto/radio/grid.html" if is_post and request.htmx else template, context)


def _constants() -> dict[str, Any]:
    return {
        "carrier_items": CARRIER_ITEMS,
        "max_antennas": MAX_ANTENNAS,
        "max_carriers": MAX_CARRIERS,
        "max_sheet_bytes": MAX_SHEET_BYTES,
        "max_sheet_mb": MAX_SHEET_BYTES // MEGABYTE,
        "max_pattern_bytes": MAX_PATTERN_BYTES,
        "pattern_limits": pattern_uploads.limits_text(),
    }


def _go(request: UserRequest, url: str) -> HttpResponse:
    return HttpResponse(headers={"HX-Redirect": url}) if request.htmx else redirect(url)


@dataclass
class _Editor:
    """One request's work. `base` is the fingerprint of the stored data that the user knows about."""

    request: UserRequest
    stored: RadioSpec
    patterns: QuerySet[AntennaPattern]
    base: str
    grid: RadioGrid = field(default_factory=lambda: RadioGrid([]))
    focus: str = ""
    error: str = ""
    details: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    uploaded: list[Uploaded] = field(default_factory=list)

    def typed(self) -> RadioSpec:
        return self.grid.spec(PatternNames(self.patterns))

    def may_save(self, typed: RadioSpec, form: forms.BaseForm | None) -> bool:
        current = fingerprint(self.stored)
        if current not in (self.base, fingerprint(typed)):
            self.base, self.details = current, differences(self.stored, typed)
            self.error = _(
                "Qualcun altro ha modificato i dati radioelettrici mentre ci lavoravi, e i tuoi non sono stati "
                "salvati. Ricarica la pagina per tenere i suoi. Se salvi di nuovo, cambiano così:"
            )
            return False
        if form is not None and not form.is_valid():
            raise InputError(_("Correggi i campi segnalati: nulla è stato salvato."))
        return True

    def fill_from_model(self, position: str) -> None:
        """Fill one antenna from the model and the tilts chosen beside it. It saves nothing."""
        model, low, high = (self.request.POST.get(f"a{position}-fill-{name}", "") for name in ("model", "low", "high"))
        self.focus = self.grid.fill(position, model_in(self.patterns, model), low, high, PatternNames(self.patterns))

    def receive_files(self, gestore: Gestore) -> None:
        """Patterns first, so that a sheet sent with them finds them. A sheet fills the grid, and saves nothing."""
        files = self.request.FILES
        if not files:
            raise InputError(_("Scegli prima un file."))
        user, patterns = self.request.user, files.getlist("patterns")
        if patterns and (name := self.request.POST.get("beam_set", "").strip()):
            row = add_beams(user, name, PatternKind.BEAMS, pattern_uploads.set_files(patterns), gestore=gestore)
            self.uploaded = [Uploaded(name, [row])]
        else:
            self.uploaded = pattern_uploads.receive(user, patterns, gestore=gestore)
        if not (file := files.get("sheet")):
            return
        try:
            sheet = read_sheet(file.read(MAX_SHEET_BYTES + 1), self.patterns)
        except InputError as error:
            self.details = str(error).splitlines()
            raise InputError(
                _("Il foglio «%s» non è stato letto, e la griglia è rimasta com'era.") % file.name
            ) from None
        self.grid = RadioGrid.of(sheet.spec, PatternNames(self.patterns))
        counts = {"name": file.name, "antennas": len(sheet.spec.antennas), "carriers": sheet.spec.carrier_count}
        read = _("Letto «%(name)s» (antenne: %(antennas)s, portanti: %(carriers)s). Controlla la griglia, poi salva.")
        self.notes = [read % counts, *sheet.notes]
