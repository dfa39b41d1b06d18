from tests.access.routes import ARPA, INSIDERS, LOGGED_IN, OWNER, STAFF, TERRITORY, Route
from tests.documents.builders import document, message

ROUTES = [
    Route("documents:list", get=LOGGED_IN, holding=message),
    Route("documents:detail", document, get=INSIDERS, holding=message),
    Route("documents:download", document, get=INSIDERS),
    Route("documents:copy", lambda world: document(world).copies.get(gestore=None), get=STAFF | TERRITORY),
    Route("documents:copy", lambda world: document(world).copies.get(gestore=world.gestore), get=STAFF | OWNER),
    Route("documents:send", document, get=ARPA),
    Route("documents:handover", document, get=ARPA),
    Route("documents:outbox", get=STAFF, holding=message),
    Route("documents:message", message, get=STAFF),
    Route("documents:message-retry", message, post=STAFF),
    Route("documents:message-cancel", message, post=STAFF),
]
