from tests.access.routes import ARPA, EVERYBODY, INSIDERS, LOGGED_IN, OWNER, RESPONSABILE, STAFF, TERRITORY, Route
from tests.documents.builders import document, message, published, receipt


def gestores_copy(world):
    return document(world).copies.get(gestore=world.gestore)


ROUTES = [
    Route("documents:list", get=LOGGED_IN, holding=message),
    Route("documents:detail", document, get=INSIDERS, holding=message),
    Route("documents:download", document, get=INSIDERS),
    Route("documents:copy", lambda world: document(world).copies.get(gestore=None), get=STAFF | TERRITORY),
    Route("documents:copy", lambda world: document(world).copies.get(gestore=world.gestore), get=STAFF | OWNER),
    Route("documents:publication", published, get=INSIDERS),
    Route("documents:disclosure", gestores_copy, get=RESPONSABILE),
    Route("api:document-publication", published, get=INSIDERS),
    Route("api:document-places", document, get=INSIDERS),
    Route("api:copy-disclosure", gestores_copy, post=RESPONSABILE),
    Route("documents:send", document, get=ARPA),
    Route("documents:handover", document, get=ARPA),
    Route("documents:outbox", get=STAFF, holding=message),
    Route("documents:message", message, get=STAFF),
    Route("documents:accounts-resume", post=STAFF),
    Route("documents:message-retry", message, post=STAFF),
    Route("documents:message-cancel", message, post=STAFF),
    Route("documents:message-protocol", message, get=ARPA),
    Route("documents:message-notification", message, get=ARPA),
    Route("documents:receipt-new", message, get=ARPA),
    Route("documents:receipt", receipt, get=STAFF),
    Route("documents:verify", get=EVERYBODY, holding=document, query={"code": "TEST-TEST-0001-0000"}),
    Route("api:document-list", get=LOGGED_IN, holding=message),
    Route("api:document-detail", document, get=INSIDERS),
    Route("api:document-pdf", document, get=INSIDERS),
    Route("api:document-recipients", document, get=STAFF),
    Route("api:document-send", document, post=ARPA),
    Route("api:document-handover", document, post=ARPA),
    Route("api:copy-pdf", lambda world: document(world).copies.get(gestore=None), get=STAFF | TERRITORY),
    Route("api:copy-pdf", lambda world: document(world).copies.get(gestore=world.gestore), get=STAFF | OWNER),
    Route("api:message-list", get=STAFF, holding=message),
    Route("api:message-detail", message, get=STAFF, patch=ARPA),
    Route("api:message-retry", message, post=STAFF),
    Route("api:message-cancel", message, post=STAFF),
    Route("api:message-notification", message, post=ARPA),
    Route("api:message-receipts", message, post=ARPA),
    Route("api:receipt-file", receipt, get=STAFF),
    Route("api:verification", post=EVERYBODY),
]
