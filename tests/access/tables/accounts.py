from apps.accounts import audit
from apps.accounts.models import AuditEvent
from apps.accounts.tokens import create_token
from tests.access.routes import (
    ADMINISTRATOR,
    EVERYBODY,
    GESTORI,
    LOGGED_IN,
    OWNER,
    STAFF,
    TERRITORIAL,
    TERRITORY,
    Route,
)
from tests.accounts.builders import agency_with_logo


def gestore(world):
    return world.gestore


def comune(world):
    return world.comune


def body(world):
    return world.comune_user.body


def user(world):
    return world.gestore_user


def event(world):
    audit.record(world.tecnico, world.impianto, "Prova")
    return AuditEvent.objects.first()


ROUTES = [
    Route("accounts:login", get=EVERYBODY),
    Route("accounts:oidc-start"),  # These two exist only once a provider is configured.
    Route("accounts:oidc-callback"),
    Route("accounts:second-step", get=EVERYBODY),
    Route("accounts:own-factor", get=LOGGED_IN),
    Route("accounts:factor-reset", user, post=ADMINISTRATOR),
    Route("accounts:logout", post=EVERYBODY),
    Route("accounts:password-change", get=LOGGED_IN),
    Route("accounts:password-forgotten", get=EVERYBODY),
    Route("accounts:password-set", lambda world: ("MQ", "scaduto"), get=EVERYBODY),
    Route("accounts:token-list", get=LOGGED_IN),
    Route("accounts:token-revoke", lambda world: create_token(world.gestore_user, "prova")[0], post=OWNER),
    Route("accounts:agency", get=ADMINISTRATOR),
    Route("accounts:agency-logo", get=STAFF, holding=agency_with_logo),
    Route("accounts:user-list", get=ADMINISTRATOR),
    Route("accounts:user-new", get=ADMINISTRATOR),
    Route("accounts:user-edit", user, get=ADMINISTRATOR),
    Route("accounts:user-invite", user, post=ADMINISTRATOR),
    Route("accounts:gestore-list", get=STAFF, holding=gestore),
    Route("accounts:gestore-new", get=STAFF),
    Route("accounts:gestore-edit", gestore, get=STAFF),
    Route("catasto:gestore-merge", gestore, get=ADMINISTRATOR),
    Route("accounts:body-list", get=ADMINISTRATOR, holding=body),
    Route("accounts:body-new", get=ADMINISTRATOR),
    Route("accounts:body-edit", body, get=ADMINISTRATOR),
    Route("accounts:comune-list", get=ADMINISTRATOR, holding=comune),
    Route("accounts:comune-new", get=ADMINISTRATOR),
    Route("accounts:comune-edit", comune, get=ADMINISTRATOR),
    Route("accounts:comune-import", get=ADMINISTRATOR),
    Route("accounts:pec-import", get=ADMINISTRATOR),
    Route("accounts:audit-list", get=STAFF, holding=event),
    Route("accounts:audit", event, get=STAFF),
    Route("api:agency", get=STAFF, patch=ADMINISTRATOR),
    Route("api:agency-logo", get=STAFF, put=ADMINISTRATOR, delete=ADMINISTRATOR, holding=agency_with_logo),
    Route("api:comune-import-istat", post=ADMINISTRATOR),
    Route("api:comune-import-pec", post=ADMINISTRATOR),
    Route("api:user-invite", user, post=ADMINISTRATOR),
    Route("api:gestore-list", get=LOGGED_IN, post=STAFF),
    Route("api:gestore-detail", gestore, get=STAFF | OWNER | TERRITORIAL, patch=STAFF),
    Route("api:register-import-merge-gestore", post=ADMINISTRATOR),
    Route("api:comune-list", get=LOGGED_IN, post=ADMINISTRATOR),
    Route("api:comune-detail", comune, get=STAFF | GESTORI | TERRITORY, patch=ADMINISTRATOR),
    Route("api:body-list", get=STAFF, post=ADMINISTRATOR),
    Route("api:body-detail", body, get=STAFF, patch=ADMINISTRATOR),
    Route("api:user-list", get=STAFF, post=ADMINISTRATOR),
    Route("api:user-me", get=LOGGED_IN),
    Route("api:user-detail", user, get=STAFF, patch=ADMINISTRATOR),
    Route("api:auditevent-list", get=STAFF, holding=event),
    Route("api:auditevent-detail", event, get=STAFF),
]
