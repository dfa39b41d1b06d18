from datetime import date

from apps.campaigns.models import Campaign
from apps.privacy.models import Access, FileReview, PrivacyPolicy
from apps.privacy.services.erasing import request_erasure
from tests.access.routes import ADMINISTRATOR, EVERYBODY, STAFF, Route
from tests.documents.builders import document
from tests.world import SECRET, once


@once
def expired(world):
    PrivacyPolicy.objects.create(pk=1, measurements_years=5)
    return Campaign.objects.create(pk=900_000, site=world.site, day=date(2001, 1, 1), requested_by=f"{SECRET}o")


@once
def erasure(world):
    return request_erasure(world.administrator, [f"campaign-{expired(world).pk}"], ground="expired")


@once
def review(world):
    found = [{"record": "campaign-1", "field": "request", "printed": False}]
    return FileReview.objects.create(copy=document(world).copies.first(), found=found, carries=True, hidden=True)


@once
def access(world):
    return Access.objects.create(kind="login", user=world.tecnico)


CHOSEN = {"holding": expired, "query": {"records": "campaign-900000"}}

ROUTES = [
    Route("privacy:notice", get=EVERYBODY),
    Route("privacy:accessibility", get=EVERYBODY),
    Route("privacy:home", get=ADMINISTRATOR, holding=expired),
    Route("privacy:selection", get=ADMINISTRATOR, holding=expired, query={"scadute": "1"}),
    Route("privacy:policy", get=ADMINISTRATOR),
    Route("privacy:erasure-list", get=ADMINISTRATOR, holding=erasure),
    Route("privacy:erasure", erasure, get=ADMINISTRATOR),
    Route("privacy:access-list", get=ADMINISTRATOR, holding=access),
    Route("privacy:file-list", get=STAFF, holding=review),
    Route("privacy:file-review", post=STAFF, holding=review),
    Route("api:privacy-policy", get=STAFF, patch=ADMINISTRATOR),
    Route("api:personal-data-search", post=ADMINISTRATOR),
    Route("api:personal-data-expired", get=ADMINISTRATOR, holding=expired),
    Route("api:personal-data-preview", get=ADMINISTRATOR, **CHOSEN),
    Route("api:personal-data-export", get=ADMINISTRATOR, **CHOSEN),
    Route("api:erasure-list", get=ADMINISTRATOR, post=ADMINISTRATOR, holding=erasure),
    Route("api:erasure-detail", erasure, get=ADMINISTRATOR),
    Route("api:access-list", get=ADMINISTRATOR, holding=access),
    Route("api:access-detail", access, get=ADMINISTRATOR),
    Route("api:file-review-list", get=STAFF, holding=review),
    Route("api:file-review-detail", review, get=STAFF),
    Route("api:file-review-start", post=STAFF, holding=review),
]
