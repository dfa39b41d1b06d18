from tests.access.routes import EVERYBODY, LOGGED_IN, OWNER, STAFF, TERRITORIAL, Route


def gestore(world):
    return world.gestore


ROUTES = [
    Route("accounts:login", get=EVERYBODY),
    Route("accounts:logout", post=EVERYBODY),
    Route("accounts:gestore-list", get=STAFF),
    Route("accounts:gestore-new", get=STAFF),
    Route("accounts:gestore-edit", gestore, get=STAFF),
    Route("api:gestore-list", get=LOGGED_IN, post=STAFF),
    Route("api:gestore-detail", gestore, get=STAFF | OWNER | TERRITORIAL, patch=STAFF),
]
