"""Drafts and dossiers made by the real services, around one isotropic antenna whose field is √(30·P) / d."""

from datetime import datetime, time
from functools import cache
from unittest import mock

from django.utils import timezone

from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec, RadioSpec
from apps.common.fields import Upload
from apps.compliance.patterns import Cut, Pattern
from apps.dossiers.display.working_parere import working_parere
from apps.dossiers.models import Draft, DraftPlace, LockedRoof, MapContent
from apps.dossiers.services import decisions, drafts, filing, pareri, surroundings
from apps.dossiers.services.roofs import declare_roof
from apps.forecasts.services.variants import prescribe, request_variant
from apps.forecasts.snapshots.question import Change
from apps.formats.values.dates import ROME
from apps.jobs.runner import run_all
from apps.overview.demo.dossiers import stand_in_map
from tests.forecasts.builders import degrees, result_of, stored_pattern
from tests.pdfs import unprinted
from tests.world import SECRET, once

map_pdf = cache(stand_in_map)
HOME_M = 20
# At 20 m, against 15 V/m: 4.74, 12.25 and 19.36 V/m.
COMPLIANT_W, MEASURE_W, OVER_W = 300.0, 2000.0, 5000.0


def on(day, at=time(10)):
    """`with on(day):` is that day in Italy."""
    return mock.patch("django.utils.timezone.now", return_value=datetime.combine(day, at, ROME))


def filed_at(east_m=0, north_m=0):
    latitude, longitude = degrees(east_m, north_m)
    return {"filed_north": f"{latitude:.8f}", "filed_east": f"{longitude:.8f}", "filed_epsg": 6706}


def own_pattern(user):
    name = f"Isotropa {SECRET}a" if user.username == "alfa" else f"Isotropa di {user.username}"
    known = user.gestore.patterns.filter(name=name).first()
    return known or stored_pattern(Pattern(Cut.flat(), Cut.flat(), 0.0, 900.0, name), user.gestore)


def spec(user, power_w=COMPLIANT_W):
    """At 31.5 m, the height of a body on the tenth floor."""
    carrier = CarrierSpec(frequency_mhz=900.0, technology="other", power_w=power_w, pattern_id=own_pattern(user).pk)
    return RadioSpec((AntennaSpec("A", "Stilo", size_m=0.5, height_m=31.5, azimuth_deg=0.0, carriers=(carrier,)),))


def fresh(row):
    return type(row).objects.get(pk=row.pk)


def complete(user, draft, home_east_m=HOME_M):
    """Give the draft its map and, unless it has places, a home of eleven floors."""
    if not draft.places.exists():
        home = DraftPlace(draft=draft, name=draft.name.replace("Nuovo", "Casa"), floors=11, **filed_at(home_east_m))
        surroundings.save_place(user, home)
    return surroundings.save_map(user, fresh(draft), Upload(f"{draft.name}.pdf", map_pdf()), MapContent.values)


def make_draft(world, power_w=COMPLIANT_W, *, user=None, east_m=0, **fields):
    """A complete draft for a new impianto."""
    user = user or world.gestore_user
    name = f"Nuovo {SECRET}o" if user == world.gestore_user else "Nuovo di Beta"
    values = {"name": name, "service": "other", "comune": world.comune, "address": "Via di Prova 1"}
    values |= {"ground_altitude_m": 240, "radio": spec(user, power_w).to_json(), **filed_at(east_m), **fields}
    return complete(user, drafts.save_draft(user, Draft(**values)))


def change_draft(user, draft, **fields):
    draft = fresh(draft)
    for name, value in fields.items():
        setattr(draft, name, value)
    return drafts.save_draft(user, draft)


def submit(draft, note="", *, assess=True):
    draft = fresh(draft)
    with unprinted():
        dossier = filing.submit(draft.gestore.users.first(), draft, draft.version, note)
    if assess:
        run_all()
    return fresh(dossier)


def make_dossier(world, power_w=COMPLIANT_W, *, assess=True, **options):
    return submit(make_draft(world, power_w, **options), assess=assess)


def write(world, dossier, **fields):
    working = working_parere(fresh(dossier))
    for name, value in fields.items():
        setattr(working.draft, name, value)
    return pareri.save_parere(world.tecnico, working.draft, working.decisive.pk)


def issue(world, dossier, **options):
    working = working_parere(fresh(dossier))
    with unprinted():
        return pareri.issue_parere(world.responsabile, dossier, working.draft.version, working.decisive.pk, **options)


def prescribe_change(world, dossier, **change):
    variant = result_of(request_variant(world.tecnico, working_parere(fresh(dossier)).forecast, Change(**change)))
    prescribe(world.tecnico, variant)
    return variant


def activated(world, dossier):
    issue(world, dossier)
    decisions.authorise(world.comune_user, dossier, timezone.localdate(), "12/A")
    return decisions.notify_activation(dossier.gestore.users.first(), dossier, timezone.localdate())


@once
def draft(world):
    return make_draft(world)


@once
def dossier(world):
    """Submitted, in a comune that has a login, with its forecast still queued."""
    assert world.comune_user
    return make_dossier(world, assess=False)


@once
def assessed_dossier(world):
    filed = dossier(world)
    run_all()
    return filed


@once
def locked_roof(world):
    roof = LockedRoof(name="Tetto", measures="Porta chiusa", **filed_at())
    return declare_roof(world.gestore_user, dossier(world), roof)


@once
def parere(world):
    return issue(world, assessed_dossier(world))


@once
def notice(world):
    """An autocertificazione of 300 W, which waits for its forecast."""
    return make_dossier(world, assess=False, procedure="autocertificazione", east_m=40)


@once
def typed_draft(world):
    """The agency's draft of a PEC, with a home and a map."""
    values = {"name": "Da PEC", "gestore": world.gestore, "comune": world.comune, **filed_at()}
    return complete(world.tecnico, drafts.save_draft(world.tecnico, Draft(**values)))
