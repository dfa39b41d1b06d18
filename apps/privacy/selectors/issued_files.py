"""Reading issued PDFs, pages and attachments, for the personal texts of the records around their site."""

import io
import json
import re
from collections.abc import Iterator
from typing import Any

from django.db.models import Q, QuerySet

from apps.accounts.models import Agency, Gestore
from apps.campaigns.models import Campaign, MeasurementReport, PastMeasurement, Photo, Station
from apps.catasto.models import BuildingRecord, Impianto, Receptor, Site
from apps.common.personal import Readers, Treatment
from apps.common.store import DamagedFileError
from apps.compliance.law.regimes import Place
from apps.documents.models import Copy, Document
from apps.documents.rules.attachment import PRINTED_DECIMALS
from apps.documents.rules.private_words import NAME_FIELDS, capitalised_words, phrases_pattern, telling_words
from apps.dossiers.models import DeclaredPlace, ParereDraft
from apps.formats.geo.coordinates import distance_m
from apps.formats.values.text import fold
from apps.privacy.models import FileReview
from apps.privacy.selectors.holdings import FILE, Holding, load, with_parts
from apps.privacy.selectors.plans import REACH_M, ErasurePlan
from apps.risanamenti.models import Edition, Withdrawal

MIN_CHARS, START_CHARS = 4, 60
SITE_ITSELF_M = 2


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
        ParereDraft.objects.filter(dossier__impianto__site=site),
        DeclaredPlace.objects.filter(filed_in__dossier__impianto__site=site),
        *(model.objects.around(*near) for model in (Receptor, BuildingRecord, PastMeasurement)),
    ]
    return with_parts(each for some in rows for each in load(some.model, some.values_list("pk", flat=True)))


class _Part:
    """The pages of a file, or its attachment. A line can break anywhere, so spaces are left out of a comparison."""

    def __init__(self, text: str, public: re.Pattern[str]) -> None:
        rest = public.sub(" ", text)
        self.whole, self.rest, self.names = _squeezed(text), _squeezed(rest), capitalised_words(rest)

    def has(self, text: str, *, is_source: bool, is_name: bool) -> bool:
        """Whether it repeats a text. Of a long one only the start counts, since a footer may fall in the middle.

        A file has the texts of its own campaign, if it `is_source`, as they are. Elsewhere an everyday word, or a part
        of the name of a site or a gestore, is a coincidence.
        """
        start, words = _squeezed(text)[:START_CHARS], telling_words(text)
        if is_source and len(start) >= MIN_CHARS and start in self.whole:
            return True
        if is_name and not self.names.isdisjoint(words):
            return True
        if fold(text).isalpha():
            return not self.names.isdisjoint(words)
        return bool(words or re.search(r"\d{6}", start)) and len(start) >= MIN_CHARS and start in self.rest

    def locates(self, position: tuple[float, float]) -> bool:
        return any(all(_squeezed(f"{at:.{n}f}") in self.whole for at in position) for n in PRINTED_DECIMALS)


def review_of(copy: Copy, records: list[Holding]) -> FileReview:
    """An unsaved review of one file."""
    try:
        texts = list(_read(copy.read()))
    except DamagedFileError:
        raise
    except Exception:  # pypdf has no one class for a file that it cannot parse.
        return FileReview(copy=copy, carries=True, unreadable=True)
    site = Site.objects.filter(pk=copy.document.site_id or 0).first()
    public = phrases_pattern(_public_names(site))
    pages, attached = (_Part(text, public) for text in texts)
    review, campaign_ids = FileReview(copy=copy), _campaigns_of(copy.document)
    is_whole = copy.gestore_id is None or not copy.document.is_guarded

    def add(holding: Holding, field: str, readers: Readers, *, printed: bool) -> None:
        review.found.append({"record": holding.ref, "field": field, "printed": printed})
        is_public = holding.last("place") == Place.ACCESSIBLE or holding.last("sensitive")
        if not is_public and holding.model is not ParereDraft:
            review.carries = True
            review.hidden |= not printed
            review.overshared |= copy.gestore_id is not None and readers < Readers.PARTIES

    for holding in records:
        campaign_id = holding.pk if holding.model is Campaign else holding.last("campaign")
        is_own = campaign_id in campaign_ids or (holding.model is Photo and bool(campaign_ids))
        for declared in holding.fields(Treatment.ERASED):
            how = {"is_source": is_own and is_whole, "is_name": is_own and declared.name in NAME_FIELDS}
            held = holding.texts(declared.name)
            printed = any(pages.has(text, **how) for text in held)
            if printed or any(attached.has(text, **how) for text in held):
                printed = printed or (declared.name == FILE and copy.document.kind == "measurement-report")
                add(holding, declared.name, declared.readers, printed=printed)
        position = holding.position
        is_apart = position and site and distance_m(*position, site.latitude, site.longitude) > SITE_ITSELF_M
        if position and is_apart and ((printed := pages.locates(position)) or attached.locates(position)):
            readers = Readers.PARTIES if holding.model is DeclaredPlace else Readers.AUTHORITIES
            add(holding, "latitude", readers, printed=printed)
    return review


def _campaigns_of(document: Document) -> set[int]:
    """The campaigns on which an act rests."""
    editions = Edition.objects.filter(Q(report=document) | Q(order=document))
    found = set(editions.values_list("evaluation__campaign", flat=True))
    found.update(MeasurementReport.objects.filter(document=document).values_list("campaign", flat=True))
    found.update(Withdrawal.objects.filter(document=document).values_list("edition__round__campaign", flat=True))
    return found


def _public_names(site: Site | None) -> Iterator[str]:
    """The names that an act about this site prints, and that are nobody's personal data."""
    agency = Agency.current()
    yield from (agency.name, agency.short_name, agency.address, agency.city)
    yield from Gestore.objects.values_list("name", flat=True)
    if site:
        sites = Site.objects.around(site.latitude, site.longitude, REACH_M)
        yield from (text for row in sites.values_list("name", "address", "comune__name") for text in row)
        yield from Impianto.objects.filter(site__in=sites).values_list("name", flat=True)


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
        if isinstance(value, dict):
            yield from (f"{at:.6f}" for name in ("latitude", "longitude") if isinstance(at := value.get(name), float))
        for item in value.values() if isinstance(value, dict) else value:
            yield from _strings(item)
