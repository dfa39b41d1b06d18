import contextlib
import random
from datetime import date, timedelta

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone

from apps.catasto.models import Antenna, Carrier, Configuration, Impianto, Receptor, Site
from apps.catasto.selectors.history import history, on_air
from apps.catasto.services import configurations as steps
from apps.catasto.services import impianti, limits, places
from apps.common.errors import ConflictError
from tests.catasto.builders import power_limit
from tests.world import LATITUDE, LONGITUDE, at, make_impianto

METRE_DEG = 1 / 111_130  # of latitude, at 45°


def authorised(world, day=date(2020, 1, 10), **fields):
    proposed = steps.propose_configuration(world.gestore_user, world.impianto, **fields)
    return steps.authorise_configuration(world.comune_user, proposed, day, "Aut. 1")


def aired(world, day):
    return [row.configuration.pk for row in on_air(world.tecnico, world.site, day)]


def test_activation_supersedes_on_the_same_day(world):
    old, new = world.configuration, authorised(world)
    assert aired(world, date(2020, 6, 1)) == [old.pk]
    steps.activate_configuration(world.gestore_user, new, date(2020, 3, 1))
    steps.decommission_configuration(world.gestore_user, new, date(2022, 1, 1))
    days = [date(1999, 1, 1), date(2020, 2, 29), date(2020, 3, 1), date(2021, 12, 31), date(2022, 1, 1)]
    assert [aired(world, day) for day in days] == [[], [old.pk], [new.pk], [new.pk], []]
    assert [event.text for event in history(Configuration.objects.all())] == [
        "Dismissione",
        "Attivazione di una nuova configurazione",
        "Autorizzazione",
        "Attivazione",
    ]


def test_impossible_days_are_refused_and_change_nothing(world):
    world.configuration.active_from = date(2021, 1, 1)
    world.configuration.save()
    new = authorised(world)
    tomorrow = timezone.localdate() + timedelta(1)
    for day, cause in [(date(2020, 1, 9), "autorizzazione"), (date(2020, 6, 1), "un'altra"), (tomorrow, "futuro")]:
        with pytest.raises(ValidationError, match=cause):
            steps.activate_configuration(world.tecnico, new, day)
    assert Configuration.objects.get(state="active") == world.configuration


def test_steps_follow_their_order(world):
    proposed = steps.propose_configuration(None, world.impianto)
    with pytest.raises(ConflictError, match="proposta"):
        steps.activate_configuration(None, proposed, date(2020, 1, 1))
    with pytest.raises(ConflictError, match="attiva"):
        steps.discard_configuration(None, world.configuration)
    assert steps.discard_configuration(world.gestore_user, proposed).state == "discarded"


def test_outsiders_take_no_step(world):
    proposed = steps.propose_configuration(None, world.impianto)
    for actor in (world.gestore_user, world.other_comune_user, world.asl_user):
        with pytest.raises(PermissionDenied):
            steps.authorise_configuration(actor, proposed, date(2020, 1, 1))
    with pytest.raises(PermissionDenied):
        steps.decommission_configuration(world.other_gestore_user, world.configuration, date(2020, 1, 1))
    with pytest.raises(PermissionDenied):
        impianti.save_impianto(world.other_gestore_user, Impianto(site=world.site, gestore=world.gestore, name="X"))


def test_a_dossiers_configuration_is_not_moved_by_hand(world):
    proposed = steps.propose_configuration(None, world.impianto, frozen=True)
    with pytest.raises(ConflictError, match="istanza"):
        steps.record_step(world.tecnico, proposed, "authorise", date(2020, 1, 1))
    with pytest.raises(ConflictError, match="istanza"):
        impianti.delete_impianto(world.tecnico, world.impianto)
    assert Configuration.objects.count() == 2


def test_no_sequence_of_steps_or_corrections_puts_two_on_air(world):
    chance, start = random.Random(3), date(2020, 1, 1)
    steps.decommission_configuration(None, world.configuration, start)
    for turn in range(60):
        day, until = (start + timedelta(turn + chance.randint(-8, 3)) for _ in range(2))
        with contextlib.suppress(ValidationError, ConflictError):
            if turn % 3 == 0:
                steps.activate_configuration(None, authorised(world, date(2019, 1, 1)), day)
            elif turn % 3 == 1:
                steps.decommission_configuration(None, Configuration.objects.first(), day)
            else:
                row = chance.choice(list(Configuration.objects.filter(state="superseded")))
                row.active_from, row.active_until = day, until
                steps.save_configuration(None, row)
    assert Configuration.objects.filter(state="superseded").count() > 5
    assert max(Configuration.objects.on_air(start + timedelta(n)).count() for n in range(-10, 70)) == 1


def test_the_smallest_limit_in_force_binds(world):
    half = power_limit(world)
    tenth = limits.impose_power_limit(None, world.configuration, factor=0.1, reference="B", day=date(2021, 1, 1))
    limits.apply_power_limit(world.gestore_user, half, date(2020, 2, 1))
    limits.lift_power_limit(world.comune_user, tenth, date(2022, 1, 1))
    found = [on_air(world.tecnico, world.site, date(year, 1, 1))[0] for year in (2019, 2020, 2021, 2022)]
    assert [(row.allowed_power_w, row.applied_factor) for row in found] == [(40, 1), (20, 1), (4, 0.5), (20, 0.5)]
    with pytest.raises(PermissionDenied):
        limits.lift_power_limit(world.gestore_user, half, date(2022, 1, 1))
    with pytest.raises(ValidationError):
        limits.impose_power_limit(None, world.configuration, factor=1.2, reference="C", day=date(2021, 1, 1))


def test_a_limited_power_cannot_be_restated(world):
    row = make_impianto(world.site, world.gestore, "FM", declared_power_w=1000).configurations.get()
    limits.impose_power_limit(None, row, factor=0.5, reference="A", day=date(2020, 1, 1))
    row.declared_power_w = 2000
    with pytest.raises(ValidationError, match="frazione"):
        steps.save_configuration(world.tecnico, row)


def test_a_partial_sum_is_never_shown_as_the_total(world):
    def state():
        row = Configuration.objects.with_power().with_completeness().get()
        assert row.power_w == row.total_power_w()
        return row.power_w, row.incomplete

    antenna = world.configuration.antennas.get()
    assert state() == (40, False)
    second = Carrier.objects.create(antenna=antenna, frequency_mhz=900, power_w=20)
    assert state() == (60, True)
    second.delete()
    Antenna.objects.create(configuration=world.configuration, label="2", height_m=20, azimuth_deg=0)
    assert state() == (None, True)
    Configuration.objects.update(declared_power_w=100)
    assert state() == (100, True)


@pytest.mark.parametrize(("metres", "shared"), [(0, True), (9, True), (11, False)])
def test_one_spot_is_one_site(world, metres, shared):
    known = world.site
    wanted = Site(name="Nuovo", comune=world.comune, **at(LATITUDE + metres * METRE_DEG, LONGITUDE))
    assert (places.find_or_create_site(world.other_gestore_user, wanted) == known) is shared


def test_a_receptor_described_again_keeps_the_cautious_values(world):
    position = at(world.receptor.latitude, world.receptor.longitude)
    again = Receptor(name="Asilo", comune=world.comune, floors=2, sensitive=True, **position)
    found = places.find_or_create_receptor(world.tecnico, again)
    assert (found, found.floors, found.sensitive) == (world.receptor, 5, True)
