"""Importing a whole library of patterns in the browser, and the review of those that wait."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.accounts.access import UserRequest, allow
from apps.accounts.models import Gestore
from apps.accounts.roles import STAFF
from apps.catasto.forms.pattern_uploads import library_limits_text
from apps.catasto.models import AntennaPattern, PatternImport
from apps.catasto.selectors.pattern_doubts import doubt_groups, doubt_title, waiting_patterns
from apps.catasto.services import pattern_library, pattern_review, patterns
from apps.catasto.views.patterns import library_crumbs
from apps.common.downloads import TABLE_FORMATS, table_response
from apps.common.fields import LookupField
from apps.common.forms import Form, form_page, posted
from apps.common.rows import is_id, visible
from apps.compliance.errors import InputError
from apps.formats.patterns.bundles import MAX_LIBRARY_BYTES
from apps.jobs.following import FollowingRequest, follows_jobs
from apps.jobs.models import Job

RECENT_IMPORTS = 20
REFUSED_SHOWN = 100


class PatternLibraryForm(Form):
    file = forms.FileField(
        label=gettext_lazy("Archivio ZIP o tabella di Atoll"),
        widget=forms.FileInput(attrs={"data-max-bytes": MAX_LIBRARY_BYTES}),
    )
    gestore = LookupField(
        Gestore.objects.all(), label=gettext_lazy("Libreria"), required=False, empty_label=gettext_lazy("Agenzia")
    )
    shared = forms.BooleanField(
        label=gettext_lazy("A disposizione di tutti i gestori (solo per la libreria dell'agenzia)"), required=False
    )


@allow(*STAFF)
def import_page(request: UserRequest) -> HttpResponse:
    form = PatternLibraryForm(**posted(request))
    form.fields["file"].help_text = library_limits_text()
    return form_page(
        request,
        form,
        lambda: pattern_library.request_preview(request.user, form.cleaned_data["file"].name, **form.cleaned_data)[0],
        template="catasto/radio/library_upload.html",
        title=_("Importa una libreria di diagrammi"),
        crumbs=library_crumbs(),
        sources=PatternImport.objects.visible_to(request.user).defer("report")[:RECENT_IMPORTS],
    )


@allow(*STAFF)
@follows_jobs(lambda pk: PatternImport(pk=pk))
def import_detail(request: FollowingRequest, pk: int) -> HttpResponseBase:
    job = request.jobs.latest()
    source = visible(request, PatternImport, pk, "gestore")
    refused = (source.report or {}).get("refused", [])
    if (extension := request.GET.get("esporta")) in TABLE_FORMATS:
        rows = ([each["path"], each["reason"]] for each in refused)
        return table_response("file-non-letti", str(extension), [_("File"), _("Causa")], rows)

    def submit() -> PatternImport:
        pattern_library.request_import(request.user, source)
        return source

    return form_page(
        request,
        Form(**posted(request)),
        submit,
        template="catasto/radio/library_import.html",
        title=source.filename,
        crumbs=[*library_crumbs(), (_("Importa una libreria"), reverse("catasto:pattern-imports"))],
        source=source,
        report=source.report,
        may_review=request.user.role in patterns.LIBRARIANS,
        refused=refused[:REFUSED_SHOWN],
        job=job if job and job.state != Job.State.DONE and source.state != source.State.DONE else None,
    )


@allow(*patterns.LIBRARIANS)
def review_page(request: UserRequest) -> HttpResponse:
    context = {"title": _("Diagrammi da rivedere"), "crumbs": library_crumbs(), "groups": doubt_groups(request.user)}
    return render(request, "catasto/radio/review.html", context)


@allow(*patterns.LIBRARIANS)
def doubt_page(request: UserRequest, pk: int) -> HttpResponse:
    """The patterns with the same doubt as this one, whose readings are drawn as the example."""
    example, back = visible(request, AntennaPattern, pk), reverse("catasto:pattern-review")
    if example.is_ready or not patterns.may_settle(request.user, example):
        return redirect(example)
    chosen = {int(text) for text in request.POST.getlist("patterns") if is_id(text)}
    if request.method == "POST":
        try:
            count = pattern_review.settle_together(request.user, chosen, request.POST.get("reading", ""))
        except InputError as error:
            messages.error(request, str(error))
        else:
            messages.success(request, _("Lettura scelta. Diagrammi ora utilizzabili: %d.") % count)
            return redirect(back)
    alike = waiting_patterns(request.user).filter(doubt=example.doubt).defer("data").select_related("gestore")
    context = {
        "title": doubt_title(example.doubt),
        "crumbs": [*library_crumbs(), (_("Da rivedere"), back)],
        "example": example,
        "inspection": patterns.choices_of(example),
        "rows": alike[: pattern_review.MAX_SETTLED],
        "count": alike.count(),
        "chosen": chosen,
        "show_origin": request.user.role in STAFF,
    }
    return render(request, "catasto/radio/doubt.html", context)
