from apps.jobs.services import enqueue
from tests.access.routes import EVERYBODY, GESTORI, INSIDERS, LOGGED_IN, OWNER, STAFF, Route


def job(world):
    return enqueue(world.tecnico, "test", world.impianto, world.impianto.name, gestore=world.gestore)


ROUTES = [
    Route("api-schema", get=EVERYBODY),
    Route("api-status", get=EVERYBODY),
    Route("api-docs", get=EVERYBODY),
    Route("api:index", get=EVERYBODY),
    Route("overview:home", get=LOGGED_IN),
    Route("overview:guide", get=LOGGED_IN),
    Route("overview:statistics", get=STAFF, holding=lambda world: world.impianto),
    Route("api:statistics", get=STAFF),
    Route("overview:site", lambda world: world.impianto.site, get=INSIDERS),
    Route("jobs:list", get=STAFF, holding=job),
    Route("jobs:detail", job, get=STAFF | OWNER),
    Route("jobs:progress", job, get=STAFF | OWNER),
    Route("jobs:cancel", job, post=STAFF),
    Route("jobs:resume", job, post=STAFF),
    Route("api:job-list", get=STAFF | GESTORI, holding=job),
    Route("api:job-detail", job, get=STAFF | OWNER),
    Route("api:job-cancel", job, post=STAFF),
    Route("api:job-resume", job, post=STAFF),
]
