"""The pages of a configuration's radio data."""

from django import forms
from django.http import HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import ARPA, EVERYONE, TERRITORIAL
from apps.catasto.display.radio_differences import differences
from apps.catasto.forms.radio_sheets import sheet_response
from apps.catasto.models import Configuration
from apps.catasto.selectors.radio import spec_of
from apps.catasto.selectors.radio_checks import check
from apps.catasto.services.patterns import usable_patterns
from apps.catasto.services.radio_corrections import MAX_REASON_CHARS, correct_radio_data, why_locked
from apps.catasto.views.impianti import crumbs_to
from apps.catasto.views.radio_editor import editor_page
from apps.common.downloads import TABLE_FORMATS
from apps.common.errors import ConflictError
from apps.common.forms import Form, posted
from apps.common.rows import visible


class CorrectionReasonForm(Form):
    reason = forms.CharField(
        label=gettext_lazy("Motivo della correzione"),
        required=False,
        max_length=MAX_REASON_CHARS,
        help_text=gettext_lazy(
            "Serve solo se cambi o togli valori già registrati. Resta nel registro delle modifiche."
        ),
    )


def _configuration(request: UserRequest, pk: int) -> Configuration:
    return visible(request, Configuration, pk, "impianto__gestore", "impianto__site")


def _predecessor(configuration: Configuration) -> Configuration | None:
    """The configuration that this one replaced on the air, or would replace."""
    others = configuration.impianto.configurations.exclude(pk=configuration.pk)
    if configuration.state in (Configuration.State.PROPOSED, Configuration.State.AUTHORISED):
        return others.filter(state=Configuration.State.ACTIVE).first()
    if configuration.active_from is None:
        return None
    return others.filter(active_until__lte=configuration.active_from).order_by("-active_until", "-pk").first()


@allow(*EVERYONE)
def radio_detail(request: UserRequest, pk: int) -> HttpResponseBase:
    configuration = _configuration(request, pk)
    impianto, spec = configuration.impianto, spec_of(configuration)
    sees_library = request.user.role not in TERRITORIAL
    if (extension := request.GET.get("esporta")) in TABLE_FORMATS:
        patterns = usable_patterns(request.user, impianto.gestore) if sees_library else None
        return sheet_response(spec, str(extension), patterns)
    previous = _predecessor(configuration) if spec.antennas else None
    before = spec_of(previous) if previous else None
    locked = why_locked(configuration)
    context = {
        "title": _("Dati radioelettrici di %s") % impianto.name,
        "crumbs": crumbs_to(impianto),
        "configuration": configuration,
        "spec": spec,
        "findings": check(spec, impianto.service),
        "previous": previous if before and before.antennas else None,
        "changes": differences(before, spec) if before else [],
        "links": sees_library,
        "locked": locked,
        "may_edit": request.user.role in ARPA and not locked,
    }
    return render(request, "catasto/radio/detail.html", context)


@allow(*ARPA)
def radio_edit(request: UserRequest, pk: int) -> HttpResponseBase:
    configuration = _configuration(request, pk)
    if request.method != "POST" and (cause := why_locked(configuration)):
        raise ConflictError(cause)
    impianto, spec, form = configuration.impianto, spec_of(configuration), CorrectionReasonForm(**posted(request))
    back = reverse("catasto:configuration-radio", args=[pk])
    return editor_page(
        request,
        spec=spec,
        version=configuration.version,
        gestore=impianto.gestore,
        service=impianto.service,
        save=lambda typed, version: correct_radio_data(
            request.user, configuration, typed, version, form.cleaned_data["reason"]
        ),
        done=back,
        form=form,
        title=_("Antenne e portanti di %s") % impianto.name,
        intro=_(
            "Qui si completa o si corregge ciò che il catasto sa di questa configurazione (%s). Se l'impianto è stato "
            "modificato, registra invece una nuova configurazione dalla sua scheda."
        )
        % configuration.get_state_display().lower(),
        crumbs=[*crumbs_to(impianto), (_("Dati radioelettrici"), back)],
    )
