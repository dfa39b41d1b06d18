from tests.access.routes import ARPA, STAFF, Route
from tests.campaigns.builders import campaign, evaluation, point


def source(world):
    return campaign(world).sources.first()


def broadband(world):
    return point(world).broadband.first()


def narrowband(world):
    return point(world).narrowband.first()


def records(name, subject):
    return [
        Route(f"api:{name}-list", get=STAFF, post=ARPA, holding=subject),
        Route(f"api:{name}-detail", subject, get=STAFF, patch=ARPA, delete=ARPA),
    ]


ROUTES = [
    Route("campaigns:list", get=STAFF, holding=campaign),
    Route("campaigns:create", get=ARPA),
    Route("campaigns:evaluate-many", post=ARPA, holding=campaign),
    Route("campaigns:detail", campaign, get=STAFF),
    *(
        Route(f"campaigns:{name}", campaign, get=ARPA)
        for name in ("edit", "delete", "import", "match", "source-create", "point-create")
    ),
    *(Route(f"campaigns:{name}", campaign, post=ARPA) for name in ("publish", "evaluate", "sources-align")),
    Route("campaigns:source-edit", source, get=ARPA),
    Route("campaigns:source-delete", source, get=ARPA),
    Route("campaigns:point", point, get=STAFF, post=ARPA),
    Route("campaigns:point-advice", point, post=ARPA),
    Route("campaigns:point-edit", point, get=ARPA),
    Route("campaigns:point-ruling", point, get=ARPA),
    Route("campaigns:point-delete", point, get=ARPA),
    Route("campaigns:carrier-edit", narrowband, get=ARPA),
    Route("campaigns:evaluation", evaluation, get=STAFF),
    *records("campaign", campaign),
    Route("api:campaign-acts", campaign, get=STAFF),
    *records("campaign-source", source),
    *records("campaign-point", point),
    *records("broadband-reading", broadband),
    *records("narrowband-reading", narrowband),
    *(
        Route(f"api:campaign-{name}", campaign, post=ARPA)
        for name in ("evaluate", "publish", "align", "narrowband", "attribute")
    ),
    Route("api:campaign-evaluate-many", post=ARPA, holding=campaign),
    Route("api:campaign-matches", campaign, get=STAFF),
    Route("api:campaign-point-finding", point, get=STAFF),
    Route("api:campaign-point-ruling", point, post=ARPA),
    Route("api:evaluation-list", get=STAFF, holding=evaluation),
    Route("api:evaluation-detail", evaluation, get=STAFF),
]
