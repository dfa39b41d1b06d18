from tests.access.routes import (
    ADMINISTRATOR,
    ARPA,
    ASL,
    COMUNE,
    GESTORI,
    INSIDERS,
    LOGGED_IN,
    OWNER,
    RESPONSABILE,
    STAFF,
    Route,
)
from tests.dossiers.builders import assessed_dossier, dossier, draft, locked_roof, notice, parere


def place(world):
    return draft(world).places.get()


def draft_file(world):
    return draft(world).attachments.get()


def filed_file(world):
    return dossier(world).latest_version().attachments.get()


def impianto(world):
    return world.impianto


def triage(world):
    return notice(world).triage


FILERS = GESTORI | ARPA


def fee(world):
    return parere(world).dossier.fee


AT_THE_COMUNE = ("comune-request", "comune-answer", "dissent", "refusal-notice")
DRAFT_PAGES = ("draft", "draft-radio", "draft-sharing", "draft-places", "draft-attachments", "draft-precheck")
DRAFT_FORMS = ("draft-submit", "place-new", "places-upload", "attachment-new", "measurement-new")

ROUTES = [
    Route("dossiers:list", get=LOGGED_IN, holding=dossier),
    Route("dossiers:draft-list", get=FILERS, holding=draft),
    Route("dossiers:enter", get=ARPA),
    Route("dossiers:link", get=FILERS),
    Route("dossiers:measurement-delete", draft, post=OWNER),
    Route("dossiers:notices", get=STAFF, holding=notice),
    Route("dossiers:examine", notice, get=ARPA),
    Route("api:dossier-notice-list", get=STAFF, holding=notice),
    Route("api:dossier-notice-detail", triage, get=STAFF),
    Route("api:dossier-notice-examine", triage, post=ARPA),
    Route("api:dossier-filed-facts", dossier, get=INSIDERS),
    Route("dossiers:draft-new", get=GESTORI),
    Route("dossiers:draft-change", get=GESTORI, holding=impianto),
    *(Route(f"dossiers:{name}", draft, get=OWNER) for name in (*DRAFT_PAGES, *DRAFT_FORMS)),
    Route("dossiers:draft-delete", draft, post=OWNER),
    Route("dossiers:place", place, get=OWNER),
    Route("dossiers:place-delete", place, post=OWNER),
    Route("dossiers:draft-attachment", draft_file, get=OWNER),
    Route("dossiers:attachment-delete", draft_file, post=OWNER),
    Route("dossiers:detail", dossier, get=INSIDERS),
    Route("dossiers:version", lambda world: (dossier(world).pk, 1), get=INSIDERS),
    Route("dossiers:attachment", filed_file, get=INSIDERS),
    *(
        Route(f"dossiers:{name}", dossier, post=ARPA)
        for name in ("places-review", "take", "reassess", "drop-correction")
    ),
    *(Route(f"dossiers:{name}", dossier, get=ARPA) for name in ("request", "contradictions", "parere", "correct")),
    Route("dossiers:roof-declare", dossier, get=OWNER),
    Route("dossiers:roof-decide", locked_roof, get=ARPA),
    Route("api:locked-roof-list", get=LOGGED_IN, post=GESTORI, holding=locked_roof),
    Route("api:locked-roof-detail", locked_roof, get=INSIDERS),
    Route("api:locked-roof-decide", locked_roof, post=ARPA),
    Route("dossiers:opinion", dossier, get=ASL),
    *(Route(f"dossiers:{name}", dossier, get=COMUNE) for name in ("authorise", "refuse")),
    *(Route(f"dossiers:{name}", dossier, get=OWNER) for name in ("activate", "withdraw")),
    *(Route(f"dossiers:{name}", dossier, get=COMUNE) for name in AT_THE_COMUNE),
    *(Route(f"api:dossier-{name}", dossier, post=COMUNE) for name in AT_THE_COMUNE),
    Route("dossiers:reply", dossier, get=COMUNE | OWNER),
    Route("api:dossier-reply", dossier, post=COMUNE | OWNER),
    *(Route(f"dossiers:{name}", dossier, get=COMUNE | ARPA) for name in ("built", "lapse")),
    *(Route(f"api:dossier-{name}", dossier, post=COMUNE | ARPA) for name in ("built", "lapse")),
    Route("dossiers:fee-list", get=STAFF, holding=fee),
    Route("dossiers:fee", fee, get=STAFF),
    Route("api:dossier-fee-list", get=STAFF | GESTORI, holding=fee),
    Route("api:dossier-fee-detail", fee, get=STAFF | OWNER),
    Route("api:dossier-fee-settle", fee, post=STAFF),
    Route("dossiers:decommission", impianto, get=OWNER),
    Route("dossiers:parere-preview", assessed_dossier, get=ARPA),
    Route("dossiers:issue", assessed_dossier, get=RESPONSABILE),
    Route("api:dossier-draft-list", get=FILERS, post=FILERS, holding=draft),
    Route("api:dossier-draft-from-impianto", post=FILERS),
    Route("api:dossier-draft-detail", draft, get=OWNER, patch=OWNER, delete=OWNER),
    *(Route(f"api:dossier-draft-{name}", draft, get=OWNER) for name in ("check", "shareable-systems", "places-sheet")),
    *(Route(f"api:dossier-draft-{name}", draft, post=OWNER) for name in ("precheck", "import-places", "submit")),
    Route("api:dossier-draft-place-list", get=FILERS, post=FILERS, holding=draft),
    Route("api:dossier-draft-place-detail", place, get=OWNER, patch=OWNER, delete=OWNER),
    Route("api:dossier-draft-attachment-list", get=FILERS, post=FILERS, holding=draft),
    Route("api:dossier-draft-attachment-detail", draft_file, get=OWNER, delete=OWNER),
    Route("api:dossier-draft-attachment-file", draft_file, get=OWNER),
    Route("api:dossier-list", get=LOGGED_IN, holding=dossier),
    *(Route(f"api:dossier-{name}", dossier, get=INSIDERS) for name in ("detail", "versions", "timeline")),
    Route("api:dossier-opinions", dossier, get=INSIDERS, post=ASL),
    *(
        Route(f"api:dossier-{name}", dossier, post=ARPA)
        for name in ("take-charge", "request-documents", "review-places")
    ),
    *(Route(f"api:dossier-{name}", dossier, post=COMUNE) for name in ("authorise", "refuse")),
    *(Route(f"api:dossier-{name}", dossier, post=OWNER) for name in ("activate", "withdraw")),
    Route("api:dossier-attachment-file", filed_file, get=INSIDERS),
    Route("api:dossier-impianto-decommission", impianto, post=OWNER),
    Route("api:dossier-parere-text", assessed_dossier, get=ARPA, patch=ARPA),
    Route("api:dossier-doubts-contradictions", dossier, get=ARPA, post=ARPA),
    Route("api:dossier-parere-reassess", dossier, post=ARPA),
    Route("api:dossier-parere-preview", assessed_dossier, get=ARPA),
    Route("api:dossier-parere-issue", dossier, post=RESPONSABILE),
    Route("api:dossier-parere-correction", dossier, post=ARPA, delete=ARPA),
    Route("dossiers:parere-wording", get=RESPONSABILE | ADMINISTRATOR),
    Route("api:parere-wording", get=STAFF, put=RESPONSABILE | ADMINISTRATOR),
    Route("api:parere-list", get=LOGGED_IN, holding=parere),
    Route("api:parere-detail", parere, get=INSIDERS),
]
