from tests.access.routes import ARPA, GESTORI, INSIDERS, OWNER, STAFF, Route
from tests.catasto.radio_builders import doubtful_pattern, pattern_import

READERS = STAFF | OWNER
MANAGERS = ARPA | OWNER
UPLOADERS = ARPA | GESTORI


def pattern(world):
    return world.pattern


def configuration(world):
    return world.configuration


ROUTES = [
    Route("catasto:pattern-list", get=STAFF | GESTORI, holding=pattern),
    Route("catasto:pattern-upload", get=UPLOADERS),
    Route("catasto:pattern-dish", get=UPLOADERS),
    Route("catasto:pattern-system", get=UPLOADERS),
    Route("catasto:pattern-beams", get=UPLOADERS),
    Route("catasto:pattern-model", get=UPLOADERS),
    Route("api:pattern-set-beams", post=UPLOADERS),
    Route("api:pattern-set-models", get=STAFF | GESTORI),
    Route("api:pattern-set-add-model", post=UPLOADERS),
    Route("api:pattern-set-fill", post=UPLOADERS),
    Route("catasto:pattern", doubtful_pattern, get=READERS),
    Route("catasto:pattern-reading", doubtful_pattern, post=MANAGERS),
    Route("catasto:pattern-imports", get=STAFF, holding=pattern_import),
    Route("catasto:pattern-import", pattern_import, get=STAFF),
    Route("catasto:pattern-review", get=UPLOADERS),
    Route("catasto:pattern-doubt", doubtful_pattern, get=MANAGERS),
    Route("catasto:pattern-edit", pattern, get=MANAGERS),
    Route("catasto:pattern-delete", pattern, post=MANAGERS),
    Route("catasto:pattern-original", pattern, get=READERS),
    Route("catasto:pattern-msi", pattern, get=READERS),
    Route("catasto:configuration-radio", configuration, get=INSIDERS),
    Route("catasto:configuration-radio-edit", configuration, get=ARPA),
    Route("api:pattern-list", get=STAFF | GESTORI, post=UPLOADERS, holding=pattern),
    Route("api:pattern-detail", pattern, get=READERS, patch=MANAGERS, delete=MANAGERS),
    Route("api:pattern-dishes", post=UPLOADERS),
    Route("api:pattern-systems", post=UPLOADERS),
    Route("api:pattern-shape", pattern, get=READERS),
    Route("api:pattern-readings", doubtful_pattern, get=READERS),
    Route("api:pattern-choose-reading", doubtful_pattern, post=MANAGERS),
    Route("api:pattern-doubts", get=STAFF | GESTORI),
    Route("api:pattern-choose-readings", post=UPLOADERS),
    Route("api:pattern-import-list", get=STAFF, post=STAFF, holding=pattern_import),
    Route("api:pattern-import-detail", pattern_import, get=STAFF),
    Route("api:pattern-import-confirm", pattern_import, post=STAFF),
    Route("api:pattern-original", pattern, get=READERS),
    Route("api:pattern-msi", pattern, get=READERS),
    Route("api:configuration-radio", configuration, get=INSIDERS, put=ARPA),
    Route("api:configuration-radio-sheet", configuration, get=INSIDERS),
    Route("api:radio-check", post=UPLOADERS),
    Route("api:radio-template", get=UPLOADERS),
    Route("api:radio-read-sheet", post=UPLOADERS),
]
