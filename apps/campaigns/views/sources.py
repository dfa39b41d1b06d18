"""A campaign's sources and their operating state."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import ARPA
from apps.campaigns.forms.records import SourceForm
from apps.campaigns.models import Source
from apps.campaigns.services import sources as services
from apps.campaigns.views.common import campaign_of, crumbs
from apps.common.forms import Form, form_page, posted
from apps.common.rows import chosen_id, visible


def _source(request: UserRequest, pk: int) -> Source:
    return visible(request, Source, pk, "campaign__site")


def _edit(request: UserRequest, source: Source, title: str, **context: object) -> HttpResponse:
    campaign = source.campaign
    back = campaign.points.filter(pk=chosen_id(request, "punto") or 0).first() or campaign

    def submit() -> str:
        services.save_source(request.user, source)
        return back.get_absolute_url()

    return form_page(
        request,
        SourceForm(**posted(request), instance=source),
        submit,
        success=_("Sorgente salvata."),
        template="campaigns/source_form.html",
        title=title,
        intro=_(
            "Indica come funzionava durante le misure. A potenza ridotta, i suoi campi sono riportati alla massima "
            "potenza. Una portante di telefonia mobile va sempre estrapolata dal suo canale di controllo."
        ),
        crumbs=crumbs(campaign),
        cancel=back.get_absolute_url(),
        **context,
    )


@allow(*ARPA)
def source_create(request: UserRequest, pk: int) -> HttpResponse:
    return _edit(request, Source(campaign=campaign_of(request, pk)), _("Nuova sorgente"))


@allow(*ARPA)
def source_edit(request: UserRequest, pk: int) -> HttpResponse:
    source = _source(request, pk)
    title = _("Stato di esercizio: %(name)s") % {"name": source}
    return _edit(request, source, title, delete_url=reverse("campaigns:source-delete", args=[pk]))


@allow(*ARPA)
def source_delete(request: UserRequest, pk: int) -> HttpResponse:
    source = _source(request, pk)

    def submit() -> object:
        services.delete_source(request.user, source)
        return source.campaign

    return form_page(
        request,
        Form(**posted(request)),
        submit,
        success=_("Sorgente tolta."),
        title=_("Togliere «%(name)s» dalla campagna?") % {"name": source},
        intro=_("Se l'impianto c'era ma non trasmetteva, lascialo tra le sorgenti con lo stato «Spento»."),
        button=_("Togli la sorgente"),
        danger=True,
        crumbs=crumbs(source.campaign),
        cancel=source.campaign.get_absolute_url(),
    )


@allow(*ARPA, post_only=True)
def sources_align(request: UserRequest, pk: int) -> HttpResponse:
    campaign = campaign_of(request, pk)
    services.align_with_catasto(request.user, campaign)
    messages.success(request, _("Sorgenti allineate al catasto del giorno delle misure."))
    return redirect(campaign)
