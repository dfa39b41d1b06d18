from tests.access.routes import ARPA, GESTORI, STAFF, Route
from tests.forecasts.builders import batch, held_rule, measured, proposal, variant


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
