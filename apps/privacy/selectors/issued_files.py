"""Reading issued PDFs, pages and attachments, for the personal texts of the records around their site."""

import io
import json
from collections.abc import Iterator
from typing import Any

from django.db.models import Q, QuerySet

from apps.campaigns.models import Campaign, PastMeasurement, Station
from apps.catasto.models import BuildingRecord, Receptor, Site
from apps.common.personal import DeclaredField, Readers, Treatment
from apps.common.store import DamagedFileError
from apps.compliance.law.regimes import Place
from apps.documents.models import Copy, Document
from apps.dossiers.models import DeclaredPlace
from apps.formats.values.text import fold
from apps.privacy.models import FileReview
from apps.privacy.selectors.holdings import FILE, Holding, load, with_parts
from apps.privacy.selectors.plans import REACH_M, ErasurePlan

MIN_CHARS, START_CHARS = 4, 60


def unreviewed() -> QuerySet[Copy]:
    """The issued files that have not been read yet."""
    return Copy.objects.exclude(pk__in=FileReview.objects.values("copy"))


def unreviewed_near(plan: ErasurePlan) -> QuerySet[Copy]:
    """Those of them that can carry the data of a plan."""
    return unreviewed().filter(document__site_id__in=plan.near_site_ids)


def documents_keeping(plan: ErasurePlan) -> list[Document]:
    """The issued acts that are known to carry data of the plan's records, or that their user signed."""
    refs = {each.holding.ref for each in plan.targets}
    reviews = FileReview.objects.filter(copy__document__site_id__in=plan.near_site_ids)
    rows = reviews.values_list("copy__document", "found", "unreadable")
    pks = {pk for pk, found, unreadable in rows if unreadable or any(each["record"] in refs for each in found)}
    users = [each.pk for each in plan.holdings if each.label == "accounts.user"]
    signed = Q(issued_by__in=users) | Q(measurement_report__campaign__technicians__in=users)
    return list(Document.objects.filter(Q(pk__in=pks) | signed).distinct().order_by("pk"))


def records_around(site_id: int | None) -> list[Holding]:
    """The records whose texts a document about this site can repeat."""
    if (site := Site.objects.filter(pk=site_id or 0).first()) is None:
        return []
    near = (site.latitude, site.longitude, REACH_M)
    rows: list[Any] = [
        Campaign.objects.filter(site__in=Site.objects.around(*near)),
        Station.objects.filter(site=site),
        DeclaredPlace.objects.filter(filed_in__dossier__impianto__site=site),
        *(model.objects.around(*near) for model in (Receptor, BuildingRecord, PastMeasurement)),
    ]
    return with_parts(each for some in rows for each in load(some.model, some.values_list("pk", flat=True)))


def review_of(copy: Copy, records: list[Holding]) -> FileReview:
    """An unsaved review of one file. A line can break anywhere, so spaces are left out of the comparison."""
    try:
        pages, attached = map(_squeezed, _read(copy.read()))
    except DamagedFileError:
        raise
    except Exception:  # pypdf has no one class for a file that it cannot parse.
        return FileReview(copy=copy, carries=True, unreadable=True)
    review = FileReview(copy=copy)
    for holding, declared, texts in _texts(records):
        printed = any(text in pages for text in texts)
        if printed or any(text in attached for text in texts):
            printed = printed or (declared.name == FILE and copy.document.kind == "measurement-report")
            review.found.append({"record": holding.ref, "field": declared.name, "printed": printed})
            if holding.last("place") != Place.ACCESSIBLE and not holding.last("sensitive"):
                review.carries = True
                review.hidden |= not printed
                review.overshared |= copy.gestore_id is not None and declared.readers < Readers.PARTIES
    return review


def _texts(records: list[Holding]) -> Iterator[tuple[Holding, DeclaredField, list[str]]]:
    """Of a long text only the start, since a page's footer may fall in the middle of it."""
    for holding in records:
        for declared in holding.fields(Treatment.ERASED):
            squeezed = (_squeezed(text)[:START_CHARS] for text in holding.texts(declared.name))
            yield holding, declared, [text for text in squeezed if len(text) >= MIN_CHARS]


def _squeezed(text: str) -> str:
    return fold(text).replace(" ", "")


def _read(pdf: bytes) -> tuple[str, str]:
    from pypdf import PdfReader

    reader = PdfReader(io.BytesIO(pdf))
    attached = (json.loads(data) for files in reader.attachments.values() for data in files)
    strings = (text for data in attached for text in _strings(data))
    return " ".join(page.extract_text() for page in reader.pages), " ".join(strings)


def _strings(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _strings(item)
