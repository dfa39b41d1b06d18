"""The words in which the role × URL tables are written. Each name is a user of `tests.world.World`."""

from collections.abc import Callable
from dataclasses import dataclass, field

TECNICO = frozenset({"tecnico"})
RESPONSABILE = frozenset({"responsabile"})
ADMINISTRATOR = frozenset({"administrator"})
OWNER = frozenset({"gestore_user"})
COMUNE = frozenset({"comune_user"})
PROVINCIA = frozenset({"provincia_user"})
ASL = frozenset({"asl_user"})
OTHER_GESTORE = frozenset({"other_gestore_user"})
OTHER_COMUNE = frozenset({"other_comune_user"})
OTHER_ASL = frozenset({"other_asl_user"})
ANONYMOUS = frozenset({"anonymous"})

ARPA = TECNICO | RESPONSABILE
STAFF = ARPA | ADMINISTRATOR
GESTORI = OWNER | OTHER_GESTORE
TERRITORY = COMUNE | PROVINCIA | ASL
TERRITORIAL = TERRITORY | OTHER_COMUNE | OTHER_ASL
INSIDERS = STAFF | OWNER | TERRITORY
LOGGED_IN = STAFF | GESTORI | TERRITORIAL
EVERYBODY = LOGGED_IN | ANONYMOUS
NOBODY = frozenset()


def nothing(world):
    return ()


@dataclass
class Route:
    """Who may use each method of a named URL. All others must be refused.

    `subject(world)` builds the row that the URL names, or gives a tuple of its arguments. `holding(world)` builds the
    rows that a list would show. `post` defaults to those who may GET a page, and to nobody in the API.
    """

    name: str
    subject: Callable = nothing
    get: frozenset = NOBODY
    post: frozenset | None = None
    put: frozenset = NOBODY
    patch: frozenset = NOBODY
    delete: frozenset = NOBODY
    holding: Callable = nothing
    query: dict = field(default_factory=dict)

    def allowed(self, method):
        if method == "post" and self.post is None:
            return NOBODY if self.name.startswith("api") else self.get
        return getattr(self, method)
