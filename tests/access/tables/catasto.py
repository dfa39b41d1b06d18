from tests.access.routes import LOGGED_IN, Route

ROUTES = [
    Route("catasto:position", get=LOGGED_IN),
]
