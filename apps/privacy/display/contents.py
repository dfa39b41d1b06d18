"""What some records hold of a person: for the preview of an erasure, and for an export."""

import json
import shutil
import tempfile
import zipfile
from dataclasses import dataclass
from typing import IO, Any

from django.core.serializers.json import DjangoJSONEncoder
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.models import Agency
from apps.campaigns.models import PastImport, Photo
from apps.common import store
from apps.common.personal import Treatment
from apps.privacy.models import Access, FileReview
from apps.privacy.selectors import issued_files, retention
from apps.privacy.selectors.holdings import FILE, Holding, field_title, personal_models
from apps.privacy.selectors.plans import ErasurePlan, Target

POSITION = ("latitude", "longitude", "floor_height_m", "day")


@dataclass(frozen=True)
class Replaced:
    """One text or file that an erasure removes, and what takes its place."""

    record: str
    title: str
    url: str
    field: str
    old: str
    new: str
    note: str


@dataclass(frozen=True)
class ErasurePreview:
    """All that an administrator sees before confirming."""

    replaced: list[Replaced]
    kept: list[str]
    documents: list[Any]
    unreviewed: int
    holds: list[str]
    within_term: list[str]

    @classmethod
    def of(cls, plan: ErasurePlan) -> "ErasurePreview":
        kept = (
            f"{holding}: {', '.join(names)}"
            for holding in plan.holdings
            if (names := [holding.title_of(e.name) for e in holding.fields(Treatment.KEPT) if holding.values(e.name)])
        )
        return cls(
            replaced=[each for target in plan.targets for each in _replaced(target)],
            kept=list(kept),
            documents=issued_files.documents_keeping(plan),
            unreviewed=issued_files.unreviewed_near(plan).count(),
            holds=retention.holds(plan.chosen),
            within_term=[str(each) for each in retention.within_term(plan.chosen)],
        )


def _replaced(target: Target) -> list[Replaced]:
    holding = target.holding

    def line(name: str, old: str, new: str, note: str) -> Replaced:
        return Replaced(holding.ref, str(holding), holding.url, holding.title_of(name), old, new, note)

    def note(name: str, old: str) -> str:
        if not target.whole:
            return _("È lo stesso luogo, in un'altra scheda.")
        return "" if old == holding.current(name) else _("Resta solo nel registro delle modifiche.")

    lines = [
        line(name, old, new, note(name, old)) for name, texts in target.texts.items() for old, new in texts.items()
    ]
    if target.files:
        whole = _("Tutta la tabella caricata: le misure importate restano.") if holding.model is PastImport else ""
        lines.append(line(FILE, next(iter(holding.values("filename")), ""), _("eliminato"), whole))
    return lines


def export_archive(plan: ErasurePlan) -> IO[bytes]:
    """A ZIP of what the records hold, as JSON, with their photographs. Acts name others too, and are only listed."""
    file = tempfile.TemporaryFile()  # noqa: SIM115  (the response closes it)
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        records = [_exported(holding, archive) for holding in plan.holdings]
        data = {
            "titolare": Agency.current().name,
            "estratto il": timezone.localdate(),
            "schede": [each for each in records if each["dati"]],
            "atti emessi che li contengono": [str(each) for each in issued_files.documents_keeping(plan)],
            "file emessi non ancora esaminati": issued_files.unreviewed_near(plan).count(),
        }
        archive.writestr("dati-personali.json", json.dumps(data, cls=DjangoJSONEncoder, ensure_ascii=False, indent=2))
    file.seek(0)
    return file


def _exported(holding: Holding, archive: zipfile.ZipFile) -> dict[str, Any]:
    data: list[dict[str, Any]] = []
    for declared in holding.fields():
        values = holding.values(declared.name)
        if declared.name == FILE:
            values = [name for each in values if holding.model is Photo and (name := _photo(holding, each, archive))]
        elif holding.model is PastImport:  # Its table has everybody's rows.
            values = holding.texts(declared.name)
        if values:
            entry = {"campo": holding.title_of(declared.name), "valore": values[0], "valori precedenti": values[1:]}
            data.append(entry | {"chi lo legge": str(declared.readers.label)})
    data += [{"campo": holding.title_of(name), "valore": value} for name in POSITION if (value := holding.last(name))]
    if holding.label == "accounts.user":
        accesses = Access.objects.filter(user=holding.pk).values_list("at", "kind", "address", "what")
        data.append({"campo": str(Access._meta.verbose_name_plural), "valore": list(accesses)})
    return {"scheda": str(holding), "eliminata": holding.row is None, "dati": data}


def _photo(holding: Holding, sha256: str, archive: zipfile.ZipFile) -> str:
    """A deleted photograph may have left the disk."""
    name = f"fotografie/{holding.pk}.jpg"
    try:
        with store.opened(sha256) as source, archive.open(name, "w") as copy:
            shutil.copyfileobj(source, copy)
    except store.DamagedFileError:
        if holding.row is not None:
            raise
        return ""
    return name


def carried_by(review: FileReview) -> str:
    """The kinds of data that a file carries, in words."""
    if review.unreadable:
        return _("Il file non si è potuto leggere: controllalo a mano.")
    models, names = personal_models(), []
    for each in review.found:
        model = models[each["record"].partition("-")[0]]
        name = f"{field_title(model, each['field'])} ({model._meta.verbose_name})"
        names.append(name if each["printed"] else _("%s, solo nell'allegato") % name)
    return "; ".join(dict.fromkeys(names))
