"""The pages of the library of patterns."""

from dataclasses import replace
from typing import Any

from django import forms
from django.contrib import messages
from django.http import FileResponse, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.text import slugify
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.accounts.access import UserRequest, allow
from apps.accounts.models import Gestore
from apps.accounts.roles import STAFF, Role
from apps.catasto.display.pattern_plots import by_degree
from apps.catasto.filters import PatternFilter
from apps.catasto.forms import pattern_uploads
from apps.catasto.models import AntennaPattern, Impianto
from apps.catasto.services import patterns as library
from apps.catasto.services.patterns import LIBRARIANS
from apps.common.downloads import TABLE_FORMATS, file_response, stored_file_response, table_response
from apps.common.fields import LookupField
from apps.common.forms import Form, RecordForm, form_page, posted
from apps.common.lists import Badge, Column, list_page
from apps.common.rows import visible
from apps.compliance.errors import InputError
from apps.formats.patterns import MAX_PATTERN_BYTES, write_msi

READERS = (*STAFF, Role.GESTORE)
USES_SHOWN = 20


class _ManyFiles(forms.FileInput):
    allow_multiple_selected = True


class UploadForm(Form):
    patterns = forms.Field(
        label=gettext_lazy("File dei diagrammi"),
        widget=_ManyFiles(attrs={"data-max-bytes": MAX_PATTERN_BYTES}),
        error_messages={"required": gettext_lazy("Scegli almeno un file.")},
    )
    gestore = LookupField(
        Gestore.objects.all(), label=gettext_lazy("Libreria"), required=False, empty_label=gettext_lazy("Agenzia")
    )
    shared = forms.BooleanField(
        label=gettext_lazy("A disposizione di tutti i gestori (solo per la libreria dell'agenzia)"), required=False
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["patterns"].help_text = pattern_uploads.limits_text()
        if self.user.role == Role.GESTORE:
            del self.fields["gestore"], self.fields["shared"]


class PatternForm(RecordForm):
    class Meta:
        model = AntennaPattern
        fields = ["name", "shared"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.gestore_id:
            del self.fields["shared"]


def _pattern(request: UserRequest, pk: int) -> AntennaPattern:
    return visible(request, AntennaPattern, pk, "gestore")


def library_crumbs() -> list[tuple[str, str]]:
    """The way back to the list of patterns."""
    return [(_("Diagrammi d'antenna"), reverse("catasto:pattern-list"))]


def _owner(pattern: AntennaPattern) -> str:
    if pattern.gestore:
        return pattern.gestore.name
    return _("Agenzia, per tutti") if pattern.shared else _("Agenzia")


def _state(pattern: AntennaPattern) -> Badge:
    if pattern.misread:
        return Badge(_("Lettura da rivedere"), "warning")
    return Badge(_("Utilizzabile"), "ok") if pattern.is_ready else Badge(_("Lettura da scegliere"), "warning")


@allow(*READERS)
def pattern_list(request: UserRequest) -> HttpResponseBase:
    columns = [
        Column(_("Nome"), "name", link=True, sort="name"),
        Column(_("Modello"), "model", sort="model"),
        Column(_("Frequenza (MHz)"), "frequency_mhz", sort="frequency_mhz", numeric=True),
        Column(_("Guadagno (dBi)"), "gain_dbi", sort="gain_dbi", numeric=True, decimals=2),
        Column(_("Tilt (°)"), "electrical_tilt_deg", sort="electrical_tilt_deg", numeric=True, decimals=1),
        Column(_("Libreria"), _owner, sort="gestore__name"),
        Column(_("Stato"), _state),
        Column(_("File"), "filename", export_only=True),
        Column("SHA-256", "sha256", export_only=True),
    ]
    offered = (
        (_("Carica diagrammi"), "catasto:pattern-upload", LIBRARIANS),
        (_("Descrivi una parabola"), "catasto:pattern-dish", LIBRARIANS),
        (_("Descrivi un sistema FM o TV"), "catasto:pattern-system", LIBRARIANS),
        (_("Fasci 5G"), "catasto:pattern-beams", LIBRARIANS),
        (_("Nuovo modello"), "catasto:pattern-model", LIBRARIANS),
        (_("Importa una libreria"), "catasto:pattern-imports", STAFF),
        (_("Da rivedere"), "catasto:pattern-review", LIBRARIANS),
    )
    return list_page(
        request,
        AntennaPattern.objects.visible_to(request.user).without_data().select_related("gestore"),
        columns,
        title=_("Diagrammi d'antenna"),
        empty=_("Nessun diagramma. Carica i file del costruttore: potrai usarli in tutti gli impianti."),
        filters=PatternFilter,
        actions=[(label, reverse(route)) for label, route, roles in offered if request.user.role in roles],
    )


@allow(*LIBRARIANS)
def pattern_upload(request: UserRequest) -> HttpResponse:
    form = UploadForm(**posted(request))
    page: dict[str, Any] = {"title": _("Carica diagrammi"), "crumbs": library_crumbs(), "button": _("Carica")}

    def submit() -> Any:
        values = form.cleaned_data
        owner = {"gestore": values.get("gestore"), "shared": values.get("shared", False)}
        results = pattern_uploads.receive(request.user, values["patterns"], **owner)
        if len(results) == 1 and len(results[0].patterns) == 1 and not results[0].refused:
            messages.success(
                request, _("Diagramma caricato.") if results[0].added else _("Il file era già in libreria.")
            )
            return results[0].patterns[0]
        fresh = UploadForm(user=request.user, initial=owner)
        return render(request, "catasto/radio/upload.html", {**page, "form": fresh, "uploaded": results})

    return form_page(request, form, submit, template="catasto/radio/upload.html", **page)


@allow(*READERS)
def pattern_detail(request: UserRequest, pk: int) -> HttpResponseBase:
    row = _pattern(request, pk)
    if (extension := request.GET.get("esporta")) in TABLE_FORMATS:
        return degree_table_response(row, str(extension))
    using = Impianto.objects.visible_to(request.user).filter(configurations__antennas__carriers__pattern=row)
    context: dict[str, Any] = {
        "title": row.name,
        "crumbs": library_crumbs(),
        "row": row,
        "owner": _owner(row),
        "may_manage": library.may_manage(request.user, row),
        "may_describe": request.user.role in LIBRARIANS,
        "may_compose": request.user.role in LIBRARIANS and row.is_ready and "kind" not in (row.data or {}),
        "may_settle": library.may_settle(request.user, row),
        "origin": row.origin if request.user.role in STAFF else "",  # its folders may name other gestori
        "impianti": using.distinct()[: USES_SHOWN + 1],
        "uses_shown": USES_SHOWN,
    }
    if row.is_ready:
        context |= {"pattern": (pattern := row.pattern()), "degrees": by_degree(pattern)}
    else:
        context["inspection"] = library.choices_of(row)
    return render(request, "catasto/radio/pattern.html", context)


@allow(*LIBRARIANS, post_only=True)
def pattern_reading(request: UserRequest, pk: int) -> HttpResponse:
    row = _pattern(request, pk)
    try:
        library.choose_reading(request.user, row, request.POST.get("reading", ""))
    except InputError as error:
        messages.error(request, str(error))
    else:
        messages.success(request, _("Lettura scelta: ora il diagramma si può usare."))
    return redirect(row)


@allow(*LIBRARIANS)
def pattern_edit(request: UserRequest, pk: int) -> HttpResponse:
    row = _pattern(request, pk)
    library.require_manager(request.user, row)
    back = row.get_absolute_url()
    return form_page(
        request,
        title=_("Modifica «%s»") % row.name,
        crumbs=[*library_crumbs(), (row.name, back)],
        form=PatternForm(**posted(request), instance=row),
        submit=lambda: library.save_pattern(request.user, row),
        success=_("Diagramma salvato."),
        cancel=back,
    )


@allow(*LIBRARIANS, post_only=True)
def pattern_delete(request: UserRequest, pk: int) -> HttpResponse:
    row = _pattern(request, pk)
    try:
        library.delete_pattern(request.user, row)
    except InputError as error:
        messages.error(request, str(error))
        return redirect(row)
    messages.success(request, _("Diagramma eliminato."))
    return redirect("catasto:pattern-list")


@allow(*READERS)
def pattern_original(request: UserRequest, pk: int) -> HttpResponseBase:
    return stored_file_response(_pattern(request, pk))


@allow(*READERS)
def pattern_msi(request: UserRequest, pk: int) -> HttpResponseBase:
    return msi_response(_pattern(request, pk))


def _file_stem(row: AntennaPattern) -> str:
    return slugify(row.name) or "diagramma"


def msi_response(row: AntennaPattern) -> FileResponse:
    """An MSI download of the pattern as the product reads it, whatever its file's format and conventions."""
    data = write_msi(replace(row.pattern(), name=row.name))
    return file_response(data, f"{_file_stem(row)}.msi", "application/octet-stream")


def degree_table_response(row: AntennaPattern, extension: str) -> HttpResponseBase:
    """A download of the pattern's table by degree."""
    header = [
        _("Angolo (°)"),
        _("Orizzontale (dB)"),
        _("Orizzontale (E/E0)"),
        _("Verticale (dB)"),
        _("Verticale (E/E0)"),
    ]
    rows = ([round(value, 6) for value in degree] for degree in by_degree(row.pattern()))
    return table_response(_file_stem(row), extension, header, rows)
