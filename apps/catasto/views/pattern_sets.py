"""The pages that make one pattern of many files: the beams of a 5G antenna, and an antenna's model."""

from typing import Any

from django import forms
from django.http import Http404, HttpResponse
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.accounts.access import UserRequest, allow
from apps.catasto.forms import pattern_uploads
from apps.catasto.models import AntennaPattern
from apps.catasto.services import pattern_sets
from apps.catasto.services.patterns import LIBRARIANS
from apps.catasto.views.patterns import UploadForm, library_crumbs
from apps.common.fields import NumberField
from apps.common.forms import form_page, posted
from apps.common.rows import visible
from apps.compliance.patterns import PatternKind, Steering


class _SetForm(UploadForm):
    """With a `source` from the library, it asks for no file."""

    name = forms.CharField(label=gettext_lazy("Nome"), max_length=pattern_sets.MAX_NAME_CHARS)

    def __init__(self, *args: Any, source: AntennaPattern | None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.source = source
        self.fields["patterns"].help_text = pattern_uploads.set_limits_text()
        if source:
            del self.fields["patterns"]
        if source and source.gestore_id:
            self.fields.pop("gestore", None)
            self.fields.pop("shared", None)

    def origin(self) -> dict[str, Any]:
        """What it is made from, and whose it is."""
        values = self.cleaned_data
        files = pattern_uploads.set_files(values.get("patterns", ()))
        return {
            "files": files,
            "source": self.source,
            "gestore": values.get("gestore"),
            "shared": bool(values.get("shared")),
        }


class BeamsForm(_SetForm):
    kind = forms.ChoiceField(
        label=gettext_lazy("Che cosa descrivono i file"),
        choices=[(kind.value, kind.label) for kind in pattern_sets.BEAM_KINDS],
    )
    left_deg = NumberField(
        label=gettext_lazy("Puntamento in azimut: da (°)"),
        required=False,
        help_text=gettext_lazy(
            "Solo per il puntamento variabile: di quanto il fascio si sposta rispetto al file, in senso orario e verso "
            "il basso. Per un settore di 120°, da −60 a 60."
        ),
    )
    right_deg = NumberField(label=gettext_lazy("Puntamento in azimut: a (°)"), required=False)
    up_deg = NumberField(label=gettext_lazy("Puntamento in tilt: da (°)"), required=False)
    down_deg = NumberField(label=gettext_lazy("Puntamento in tilt: a (°)"), required=False)
    field_order = ["name", "kind", "left_deg", "right_deg", "up_deg", "down_deg", "patterns"]

    def clean(self) -> None:
        for pair in (("left_deg", "right_deg"), ("up_deg", "down_deg")):
            empty = [name for name in pair if self.cleaned_data.get(name) is None and name not in self.errors]
            if len(empty) == 1:
                self.add_error(empty[0], _("Indica entrambi gli estremi dell'intervallo."))

    def steering(self) -> Steering:
        left, right, up, down = (self.cleaned_data[f"{end}_deg"] or 0.0 for end in ("left", "right", "up", "down"))
        return Steering((left, right), (up, down))


class AntennaModelForm(_SetForm):
    size_m = NumberField(label=gettext_lazy("Dimensione massima (m)"))
    field_order = ["name", "size_m", "patterns"]


def _source(request: UserRequest) -> AntennaPattern | None:
    if not (pk := request.GET.get("da")):
        return None
    if not (pk.isascii() and pk.isdigit() and len(pk) < 10):
        raise Http404
    return visible(request, AntennaPattern, int(pk))


@allow(*LIBRARIANS)
def beams_page(request: UserRequest) -> HttpResponse:
    source = _source(request)
    form = BeamsForm(**posted(request), source=source, initial={"kind": "steered" if source else "beams"})

    def submit() -> AntennaPattern:
        name, kind = form.cleaned_data["name"], PatternKind(form.cleaned_data["kind"])
        return pattern_sets.add_beams(request.user, name, kind, steering=form.steering(), **form.origin())

    return form_page(
        request,
        form,
        submit,
        title=_("Fasci di un'antenna 5G, da «%s»") % source.name if source else _("Fasci di un'antenna 5G"),
        intro=_(
            "Una portante Massive MIMO irradia la sua potenza una volta, con uno qualsiasi dei suoi fasci. Qui i fasci "
            "diventano un solo diagramma, da scegliere per la portante."
        ),
        success=_("Diagramma salvato: ora sceglilo per la portante, nella colonna «Diagramma»."),
        button=_("Salva"),
        crumbs=library_crumbs(),
    )


@allow(*LIBRARIANS)
def model_page(request: UserRequest) -> HttpResponse:
    source = _source(request)
    form = AntennaModelForm(**posted(request), source=source, initial={"name": source.model if source else ""})

    def submit() -> str:
        values = form.cleaned_data
        model = pattern_sets.add_model(request.user, values["name"], values["size_m"], **form.origin())
        return f"{reverse('catasto:pattern-list')}?{urlencode({'q': model.name})}"

    from_library = _("Si usano tutti i file della libreria che sono del modello di «%s».")
    return form_page(
        request,
        form,
        submit,
        title=_("Nuovo modello d'antenna"),
        intro=from_library % source.name if source else _("Carica i file del costruttore per ogni banda e ogni tilt."),
        success=_("Modello salvato: nei dati radioelettrici sceglilo con «Compila da un modello»."),
        button=_("Salva"),
        crumbs=library_crumbs(),
    )
