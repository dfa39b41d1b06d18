from operator import attrgetter

from tests.access.routes import (
    EVERYBODY,
    INSIDERS,
    LOGGED_IN,
    NOBODY,
    RESPONSABILE,
    STAFF,
    TERRITORIAL,
    TERRITORY,
    Route,
)
from tests.catasto.builders import (
    boundary_set,
    building_record,
    building_set,
    power_limit,
    prescription,
    provisional_comune,
    register_import,
    terrain,
    turn_on_public_map,
    unmatched_group,
)

impianto, configuration, receptor = map(attrgetter, ("impianto", "configuration", "receptor"))


def site(world):
    everything(world)
    return world.site


def everything(world):
    return world.impianto, world.receptor, power_limit(world), prescription(world), building_set(world)


def published(world):
    turn_on_public_map()
    return everything(world)


def with_argument(subject, argument):
    return lambda world: (subject(world).pk, argument)


VIEW = {"west": 7, "south": 45, "east": 8, "north": 46}

ROUTES = [
    Route("catasto:position", get=LOGGED_IN),
    Route("catasto:site-list", get=LOGGED_IN, holding=everything),
    Route("catasto:site-list", get=LOGGED_IN, holding=everything, query={"esporta": "geojson"}),
    Route("catasto:site-new", get=STAFF),
    Route("catasto:site-edit", site, get=STAFF),
    Route("catasto:site-delete", site, get=STAFF),
    Route("catasto:impianto-list", get=LOGGED_IN, holding=everything),
    Route("catasto:impianto-list", get=LOGGED_IN, holding=everything, query={"portanti": "csv"}),
    Route("catasto:impianto-new", get=STAFF),
    Route("catasto:impianto", impianto, get=INSIDERS, holding=everything),
    Route("catasto:impianto-edit", impianto, get=STAFF),
    Route("catasto:impianto-delete", impianto, get=STAFF, holding=everything),
    Route("catasto:configuration-new", impianto, get=STAFF),
    Route("catasto:configuration-edit", configuration, get=STAFF),
    Route("catasto:configuration-delete", configuration, get=STAFF),
    Route("catasto:configuration-step", with_argument(configuration, "dismetti"), get=STAFF),
    Route("catasto:prescription-lift", prescription, get=RESPONSABILE),
    Route("catasto:limit-new", configuration, get=STAFF),
    Route("catasto:limit-step", with_argument(power_limit, "revoca"), get=STAFF),
    Route("catasto:receptor-list", get=STAFF | TERRITORIAL, holding=everything),
    Route("catasto:receptor-new", get=STAFF),
    Route("catasto:receptor", receptor, get=STAFF | TERRITORY),
    Route("catasto:receptor-edit", receptor, get=STAFF),
    Route("catasto:receptor-delete", receptor, get=STAFF),
    Route("catasto:building-list", get=STAFF, holding=building_record),
    Route("catasto:building-new", get=STAFF),
    *(Route(f"catasto:building{name}", building_record, get=STAFF) for name in ("", "-edit", "-delete")),
    Route("catasto:imported-building", lambda world: building_set(world).buildings.get(), get=STAFF),
    Route("catasto:map", get=LOGGED_IN, holding=everything),
    Route("catasto:map-sites", get=LOGGED_IN, holding=everything),
    Route("catasto:map-site", site, get=INSIDERS),
    Route("catasto:map-details", get=LOGGED_IN, holding=everything, query=VIEW),
    Route("catasto:import", get=STAFF, holding=register_import),
    Route("catasto:import-detail", register_import, get=STAFF),
    Route("catasto:import-confirm", register_import, get=NOBODY, post=STAFF),
    Route("catasto:import-differences", register_import, get=STAFF),
    Route("catasto:completeness", get=STAFF),
    Route("catasto:patterns-join", get=NOBODY, post=STAFF),
    Route("catasto:pattern-choose", unmatched_group, get=STAFF),
    Route("catasto:import-rejected", with_argument(register_import, "csv"), get=STAFF),
    Route("catasto:comune-match", provisional_comune, get=STAFF),
    Route("catasto:service-assign", attrgetter("gestore"), get=STAFF),
    Route("catasto:geodata", get=STAFF, holding=building_set),
    Route("catasto:buildings-upload", get=STAFF),
    Route("catasto:building-set", building_set, get=STAFF),
    Route("catasto:buildings-delete", building_set, get=STAFF),
    Route("catasto:boundaries-upload", get=STAFF),
    Route("catasto:boundary-set", boundary_set, get=STAFF),
    Route("catasto:boundaries-delete", boundary_set, get=STAFF),
    Route("catasto:terrain-upload", get=STAFF),
    Route("catasto:terrain", terrain, get=STAFF),
    Route("catasto:terrain-delete", terrain, get=STAFF),
    Route("overview:public-map", get=EVERYBODY, holding=published),
    Route("api:public-map", get=EVERYBODY, holding=published),
    Route("api:site-list", get=LOGGED_IN, post=STAFF, holding=everything),
    Route("api:site-detail", site, get=INSIDERS, patch=STAFF, delete=STAFF),
    Route("api:site-export", get=LOGGED_IN, holding=everything),
    Route("api:site-on-air", site, get=INSIDERS),
    Route("api:site-history", site, get=INSIDERS),
    Route("api:site-receptors", site, get=STAFF | TERRITORY),
    Route("api:receptor-list", get=STAFF | TERRITORIAL, post=STAFF, holding=everything),
    Route("api:receptor-detail", receptor, get=STAFF | TERRITORY, patch=STAFF, delete=STAFF),
    Route("api:receptor-export", get=STAFF | TERRITORIAL, holding=everything),
    Route("api:impianto-list", get=LOGGED_IN, post=STAFF, holding=everything),
    Route("api:impianto-detail", impianto, get=INSIDERS, patch=STAFF, delete=STAFF),
    Route("api:impianto-assign-service", post=STAFF),
    Route("api:impianto-export", get=LOGGED_IN, holding=everything),
    Route("api:impianto-export-carriers", get=LOGGED_IN, holding=everything),
    Route("api:configuration-list", get=LOGGED_IN, post=STAFF, holding=everything),
    Route("api:configuration-detail", configuration, get=INSIDERS, patch=STAFF, delete=STAFF),
    Route("api:configuration-authorise", configuration, post=STAFF),
    Route("api:configuration-activate", configuration, post=STAFF),
    Route("api:configuration-decommission", configuration, post=STAFF),
    Route("api:configuration-discard", configuration, post=STAFF),
    Route("api:prescription-list", get=LOGGED_IN, holding=everything),
    Route("api:prescription-detail", prescription, get=INSIDERS),
    Route("api:prescription-lift", prescription, post=RESPONSABILE),
    Route("api:power-limit-list", get=LOGGED_IN, post=STAFF, holding=everything),
    Route("api:power-limit-detail", power_limit, get=INSIDERS),
    Route("api:power-limit-apply", power_limit, post=STAFF),
    Route("api:power-limit-lift", power_limit, post=STAFF),
    Route("api:register-import-list", get=STAFF, post=STAFF),
    Route("api:register-import-detail", register_import, get=STAFF),
    Route("api:register-import-preview", register_import, post=STAFF),
    Route("api:register-import-confirm", register_import, post=STAFF),
    Route("api:register-import-rejected", register_import, get=STAFF),
    Route("api:register-import-completeness", get=STAFF),
    Route("api:register-import-join-patterns", post=STAFF),
    Route("api:register-import-merge-comune", post=STAFF),
    Route("api:building-set-list", get=STAFF, post=STAFF, holding=building_set),
    Route("api:building-set-detail", building_set, get=STAFF, delete=STAFF),
    Route("api:building-set-import", building_set, post=STAFF),
    Route("api:building-list", get=STAFF, holding=building_set),
    Route("api:building-detail", lambda world: building_set(world).buildings.get(), get=STAFF),
    Route("api:building-record-list", get=STAFF, post=STAFF, holding=building_record),
    Route("api:building-record-detail", building_record, get=STAFF, patch=STAFF, delete=STAFF),
    Route("api:boundary-set-list", get=STAFF, post=STAFF, holding=boundary_set),
    Route("api:boundary-set-detail", boundary_set, get=STAFF, delete=STAFF),
    Route("api:terrain-list", get=STAFF, post=STAFF, holding=terrain),
    Route("api:terrain-detail", terrain, get=STAFF, delete=STAFF),
]
