from tests.access.routes import ARPA, RESPONSABILE, STAFF, Route, nothing
from tests.campaigns.survey_builders import (
    alert,
    calibration,
    evaluated,
    log,
    matching,
    pending,
    photo,
    probe,
    report,
    station,
    sweep,
)

PERIOD = {"start": "2025-06-14T00:00:00Z", "end": "2025-06-15T00:00:00Z"}


def campaign(world):
    return log(world).campaign


def point(world):
    return log(world).point


def record(name, subject):
    return [
        Route(f"api:{name}-list", get=STAFF, post=ARPA, holding=subject),
        Route(f"api:{name}-detail", subject, get=STAFF, patch=ARPA, delete=ARPA),
    ]


READ = {"instrument": probe, "calibration-file": calibration, "log": log, "log-file": log, "photo": photo}
READ |= {"station": station}
WRITE = {"instrument-create": nothing, "instrument-edit": probe, "instrument-delete": probe}
WRITE |= {"calibration-create": probe}
WRITE |= {"calibration-edit": calibration, "calibration-delete": calibration, "log-upload": campaign}
WRITE |= {"log-edit": log, "log-reread": log, "log-point": log, "log-delete": log, "sweep-create": campaign}
WRITE |= {"sweep-edit": sweep, "sweep-delete": sweep, "photo-upload": point, "photo-edit": photo, "photo-delete": photo}
WRITE |= {"station-create": nothing, "station-edit": station, "station-delete": station, "station-key": station}
WRITE |= {"station-period": station, "report": evaluated, "report-draft": evaluated}
WRITE |= {"table": pending, "table-discard": pending, "matching-delete": matching}

ROUTES = [
    Route("campaigns:matching-list", get=STAFF, holding=matching),
    Route("api:table-matching-list", get=STAFF, post=ARPA, holding=matching),
    Route("api:table-matching-detail", matching, get=STAFF, delete=ARPA),
    Route("api:table-matching-preview", post=ARPA),
    *(Route(f"campaigns:{name}", subject, get=STAFF) for name, subject in READ.items()),
    *(Route(f"campaigns:{name}", subject, get=ARPA) for name, subject in WRITE.items()),
    Route("campaigns:instrument-list", get=STAFF, holding=probe),
    Route("campaigns:station-list", get=STAFF, holding=station),
    Route("campaigns:alert", alert, get=STAFF, post=ARPA),
    *record("instrument", probe),
    *record("calibration", calibration),
    *record("log", log),
    *record("sweep", sweep),
    *record("photo", photo),
    *record("station", station),
    Route("api:calibration-file", calibration, get=STAFF),
    Route("api:log-reread", log, post=ARPA),
    Route("api:log-point", log, post=ARPA),
    Route("api:log-chart", log, get=STAFF),
    Route("api:log-file", log, get=STAFF),
    Route("api:photo-file", photo, get=STAFF),
    Route("api:station-key", station, post=ARPA),
    Route("api:station-samples", station, get=STAFF, query=PERIOD),
    Route("api:station-summary", station, get=STAFF, query=PERIOD),
    Route("api:station-period", station, post=ARPA),
    Route("api:station-push"),
    Route("api:station-alert-list", get=STAFF, holding=alert),
    Route("api:station-alert-detail", alert, get=STAFF),
    Route("api:station-alert-acknowledge", alert, post=ARPA),
    Route("api:measurement-report-list", get=STAFF, post=RESPONSABILE, holding=report),
    Route("api:measurement-report-detail", report, get=STAFF),
    Route("api:measurement-report-draft-detail", evaluated, get=ARPA, patch=ARPA),
    Route("api:measurement-report-draft-pdf", evaluated, get=ARPA),
]
