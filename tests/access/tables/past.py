from tests.access.routes import STAFF, Route
from tests.campaigns.past_builders import past_import, past_measurement

ROUTES = [
    Route("campaigns:past-list", get=STAFF, holding=past_measurement),
    Route("campaigns:past", past_measurement, get=STAFF),
    Route("campaigns:past-upload", get=STAFF, holding=past_import),
    Route("campaigns:past-import", past_import, get=STAFF),
    Route("campaigns:past-confirm", past_import, post=STAFF),
    Route("campaigns:past-delete", past_import, get=STAFF),
    Route("api:past-measurement-list", get=STAFF, holding=past_measurement),
    Route("api:past-measurement-detail", past_measurement, get=STAFF, patch=STAFF),
    Route("api:past-import-list", get=STAFF, post=STAFF, holding=past_import),
    Route("api:past-import-detail", past_import, get=STAFF, delete=STAFF),
    Route("api:past-import-preview", past_import, post=STAFF),
    Route("api:past-import-confirm", past_import, post=STAFF),
]
