from tests.access.routes import (
    ADMINISTRATOR,
    ARPA,
    COMUNE,
    GESTORI,
    INSIDERS,
    LOGGED_IN,
    OWNER,
    PROVINCIA,
    RESPONSABILE,
    STAFF,
    TERRITORIAL,
    TERRITORY,
    Route,
)
from tests.risanamenti.builders import own_proposal, own_revocation, own_round

OFFICES = STAFF | TERRITORY
MANAGERS = ARPA | COMUNE
AUTHORITIES = COMUNE | PROVINCIA


def case(world):
    return own_round(world).case


def evaluation(world):
    return own_round(world).evaluation


def edition(world):
    return own_round(world).edition


def adoption(world):
    return edition(world).adoptions.get()


def obligation(world):
    return edition(world).obligations.get()


ROUTES = [
    Route("risanamenti:list", get=LOGGED_IN, holding=case),
    Route("risanamenti:open", evaluation, get=ARPA),
    Route("risanamenti:detail", case, get=INSIDERS),
    Route("risanamenti:archive", case, get=ARPA),
    Route("risanamenti:draft-report", own_round, get=STAFF),
    Route("risanamenti:draft-order", own_round, get=STAFF),
    Route("risanamenti:draft-proceedings", own_round, get=STAFF),
    Route("risanamenti:issue", own_round, get=RESPONSABILE),
    Route("risanamenti:adopt", own_round, get=MANAGERS),
    Route("risanamenti:withdraw-acts", own_round, get=RESPONSABILE),
    Route("risanamenti:revoke", own_round, get=MANAGERS),
    Route("risanamenti:revocation-copy", own_revocation, get=OFFICES),
    Route("risanamenti:notify", own_round, get=MANAGERS),
    Route("risanamenti:recheck", own_round, get=ARPA),
    Route("risanamenti:conclude", own_round, get=ARPA),
    Route("risanamenti:alternatives", own_round, get=INSIDERS),
    Route("risanamenti:propose", own_round, get=ARPA | OWNER),
    Route("risanamenti:docx", edition, get=OFFICES),
    Route("risanamenti:extract", lambda world: (edition(world).pk, world.gestore.pk), get=STAFF | AUTHORITIES),
    Route("risanamenti:signed-copy", adoption, get=OFFICES),
    Route("risanamenti:complete", obligation, get=MANAGERS | OWNER),
    Route("risanamenti:extend", obligation, get=MANAGERS),
    Route("risanamenti:proposal", own_proposal, get=INSIDERS),
    Route("risanamenti:consent", own_proposal, get=ARPA | OWNER),
    Route("risanamenti:accept", own_proposal, post=RESPONSABILE),
    Route("risanamenti:reject", own_proposal, get=RESPONSABILE),
    Route("risanamenti:withdraw", own_proposal, post=OWNER),
    Route("risanamenti:wording", get=RESPONSABILE | ADMINISTRATOR),
    Route("api:order-wording", get=STAFF, put=RESPONSABILE | ADMINISTRATOR),
    Route("api:risanamento-list", get=LOGGED_IN, post=ARPA, holding=case),
    Route("api:risanamento-detail", case, get=INSIDERS),
    Route("api:risanamento-archive", case, post=ARPA),
    Route("api:risanamento-timeline", case, get=INSIDERS),
    Route("api:risanamento-round-list", get=LOGGED_IN, holding=case),
    Route("api:risanamento-round-detail", own_round, get=INSIDERS),
    Route("api:risanamento-round-plan", own_round, get=INSIDERS),
    Route("api:risanamento-round-alternatives", own_round, get=INSIDERS),
    Route("api:risanamento-round-cautions", own_round, get=STAFF),
    Route("api:risanamento-round-raw-plan", own_round, get=STAFF),
    Route("api:risanamento-round-recheck-comparison", own_round, get=INSIDERS),
    Route("api:risanamento-round-draft-report", own_round, get=STAFF),
    Route("api:risanamento-round-draft-order", own_round, get=STAFF),
    Route("api:risanamento-round-draft-proceedings", own_round, get=STAFF),
    Route("api:risanamento-round-docx", own_round, get=OFFICES),
    Route(
        "api:risanamento-round-extract", lambda world: (own_round(world).pk, world.gestore.pk), get=STAFF | AUTHORITIES
    ),
    Route("api:risanamento-round-issue", own_round, post=RESPONSABILE),
    Route("api:risanamento-round-adopt", own_round, post=ARPA | AUTHORITIES),
    Route("api:risanamento-round-withdraw", own_round, post=RESPONSABILE),
    Route("api:risanamento-round-revoke", own_round, post=ARPA | AUTHORITIES),
    Route("api:risanamento-revocation-list", get=STAFF | TERRITORIAL, holding=own_revocation),
    Route("api:risanamento-revocation-detail", own_revocation, get=OFFICES),
    Route("api:risanamento-revocation-signed-copy", own_revocation, get=OFFICES),
    Route("api:risanamento-round-recheck", own_round, post=ARPA),
    Route("api:risanamento-round-conclude", own_round, post=ARPA),
    Route("api:risanamento-adoption-list", get=STAFF | TERRITORIAL, holding=case),
    Route("api:risanamento-adoption-detail", adoption, get=OFFICES),
    Route("api:risanamento-adoption-signed-copy", adoption, get=OFFICES),
    Route("api:risanamento-obligation-list", get=LOGGED_IN, holding=case),
    Route("api:risanamento-obligation-detail", obligation, get=INSIDERS),
    Route("api:risanamento-obligation-notify", obligation, post=ARPA | AUTHORITIES),
    Route("api:risanamento-obligation-extend", obligation, post=ARPA | AUTHORITIES),
    Route("api:risanamento-obligation-complete", obligation, post=ARPA | AUTHORITIES | OWNER),
    Route("api:risanamento-proposal-list", get=LOGGED_IN, post=ARPA | GESTORI, holding=own_proposal),
    Route("api:risanamento-proposal-detail", own_proposal, get=INSIDERS),
    Route("api:risanamento-proposal-plan", own_proposal, get=INSIDERS),
    Route("api:risanamento-proposal-consent", own_proposal, post=ARPA | OWNER),
    Route("api:risanamento-proposal-accept", own_proposal, post=RESPONSABILE),
    Route("api:risanamento-proposal-reject", own_proposal, post=RESPONSABILE),
    Route("api:risanamento-proposal-withdraw", own_proposal, post=OWNER),
]
