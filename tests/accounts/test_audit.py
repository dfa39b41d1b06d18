import pytest
from django.db import IntegrityError, transaction

from apps.accounts import audit
from apps.accounts.models import AuditEvent, Gestore
from apps.accounts.services.users import set_password
from apps.catasto.models import Antenna, Carrier
from apps.common.errors import ConflictError
from apps.common.models import AppendOnlyError


def test_a_change_is_recorded_with_its_values_before_and_after(world):
    world.gestore.pec = "nuova@pec.example.org"
    audit.save(world.tecnico, world.gestore)

    event = AuditEvent.objects.about(world.gestore).get()
    assert (event.actor, event.action) == (world.tecnico, "Modifica")
    assert event.changes == {"pec": ["alfa@pec.example.org", "nuova@pec.example.org"]}


def test_saving_what_has_not_changed_leaves_no_trace(world):
    assert audit.save(world.tecnico, world.gestore).version == 1
    assert not AuditEvent.objects.exists()


def test_a_password_never_reaches_the_trail(world):
    set_password(world.tecnico, "tutta-nuova-e-lunga")
    assert AuditEvent.objects.get().changes == {"password": ["•••", "•••"]}


def test_deleting_records_the_rows_that_go_with_it(world):
    audit.delete(world.tecnico, world.configuration.antennas.get())

    assert not Antenna.objects.exists() and not Carrier.objects.exists()
    assert AuditEvent.objects.get(subject_type="catasto.carrier").changes["power_w"] == [40, None]
    assert AuditEvent.objects.get(subject_type="catasto.antenna").changes["height_m"] == [25, None]


def test_a_row_in_use_is_not_deleted(world):
    with pytest.raises(ConflictError, match="impianti"):
        audit.delete(world.tecnico, world.impianto.site)


def test_the_trail_cannot_be_changed_even_by_a_query(world):
    audit.record(world.tecnico, world.gestore, "Prova")
    event = AuditEvent.objects.get()
    for attempt in (event.save, event.delete):
        with pytest.raises(AppendOnlyError):
            attempt()
    for attempt in (lambda: AuditEvent.objects.update(action="Altro"), AuditEvent.objects.all().delete):
        with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
            attempt()
    assert AuditEvent.objects.get().action == "Prova"


def test_the_second_of_two_editors_is_told_and_keeps_their_typing(world, login):
    url = f"/gestori/{world.gestore.pk}/"
    login(world.tecnico).post(url, {"version": 1, "name": "Gestore Alfa", "address": "Via Prima"})

    second = login(world.responsabile)
    page = second.post(url, {"version": 1, "name": "Gestore Alfa", "address": "Via Seconda"}).text
    assert "Qualcun altro ha modificato" in page and "Via Prima" in page and 'value="Via Seconda"' in page
    assert 'name="version" value="2"' in page
    assert Gestore.objects.get().address == "Via Prima"


def test_the_api_needs_the_version_that_was_read(world, api):
    client, url = api(world.tecnico), f"/api/v1/gestori/{world.gestore.pk}/"
    assert client.patch(url, {"address": "Via Zero"}).status_code == 400
    assert client.patch(url, {"version": 1, "address": "Via Prima"}).json()["version"] == 2

    late = client.patch(url, {"version": 1, "address": "Via Seconda"})
    assert (late.status_code, late["Content-Type"]) == (409, "application/problem+json")
    assert Gestore.objects.get().address == "Via Prima"
