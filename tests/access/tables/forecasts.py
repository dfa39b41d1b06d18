from tests.access.routes import ADMINISTRATOR, ARPA, GESTORI, RESPONSABILE, STAFF, Route
from tests.forecasts.builders import batch, held_rule, measured, proposal, share, share_increase, variant

KEEPERS = RESPONSABILE | ADMINISTRATOR


def place(world):
    return proposal(world).pk, proposal(world).results.whole.places[0].key


ROUTES = [
    Route("forecasts:list", get=STAFF, holding=proposal),
    Route("forecasts:create", get=ARPA),
    Route("forecasts:again", proposal, get=ARPA),
    *(
        Route(f"forecasts:{name}", proposal, get=STAFF)
        for name in ("detail", "places", "inputs", "map", "sections", "variants", "measurements")
    ),
    Route("forecasts:place", place, get=STAFF, post=ARPA),
    Route("forecasts:export", lambda world: (proposal(world).pk, "tif"), get=STAFF),
    Route("forecasts:prescribe", variant, post=ARPA),
    Route("forecasts:withdraw", proposal, post=ARPA),
    Route("forecasts:campaign", proposal, post=ARPA),
    Route("forecasts:held-rule-list", get=STAFF, holding=held_rule),
    Route("forecasts:held-rule", held_rule, get=STAFF, post=ARPA),
    Route("forecasts:share-list", get=STAFF, holding=share),
    Route("forecasts:share-new", get=KEEPERS),
    *(Route(f"forecasts:{name}", share, get=KEEPERS) for name in ("share", "share-delete")),
    Route("forecasts:increase-list", get=STAFF, holding=share_increase),
    Route("forecasts:increase-new", get=RESPONSABILE),
    *(Route(f"forecasts:{name}", share_increase, get=RESPONSABILE) for name in ("increase", "increase-delete")),
    Route("api:spectrum-share-list", get=STAFF, post=KEEPERS, holding=share),
    Route("api:spectrum-share-detail", share, get=STAFF, patch=KEEPERS, delete=KEEPERS),
    Route("api:share-increase-list", get=STAFF, post=RESPONSABILE, holding=share_increase),
    Route("api:share-increase-detail", share_increase, get=STAFF, patch=RESPONSABILE, delete=RESPONSABILE),
    Route("forecasts:batch-list", get=STAFF, holding=batch),
    Route("forecasts:batch-create", get=ARPA),
    Route("forecasts:batch", batch, get=STAFF),
    Route("api:forecast-list", get=STAFF, post=ARPA, holding=proposal),
    *(
        Route(f"api:forecast-{name}", proposal, get=STAFF)
        for name in ("detail", "staleness", "places", "sections", "volumes", "export")
    ),
    *(
        Route(f"api:forecast-{name}", proposal, post=ARPA)
        for name in ("recompute", "record-place", "variants", "withdraw-prescription", "campaign")
    ),
    Route("api:forecast-prescribe", variant, post=ARPA),
    Route("api:forecast-comparison", measured, get=STAFF),
    Route("api:forecast-batch-list", get=STAFF, post=ARPA, holding=batch),
    Route("api:forecast-batch-detail", batch, get=STAFF),
    Route("api:forecast-batch-ranking", batch, get=STAFF),
    Route("api:held-rule-list", get=STAFF, holding=held_rule),
    Route("api:held-rule-detail", held_rule, get=STAFF),
    *(Route(f"api:held-rule-{name}", held_rule, post=ARPA) for name in ("promote", "dismiss")),
    Route("api:precheck-list", post=GESTORI),
]
