from dataclasses import fields
from datetime import date

import pytest
from django.core.exceptions import PermissionDenied
from django.template import Context, Template

from apps.accounts.models import AuditEvent
from apps.catasto.models import Antenna, Carrier, Configuration, PowerLimit
from apps.catasto.models.radio_items import ANTENNA_ITEMS, CARRIER_ITEMS
from apps.catasto.selectors.radio import spec_of
from apps.catasto.services.radio import store_spec
from apps.catasto.services.radio_corrections import correct_radio_data
from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec, RadioSpec
from apps.common.errors import ConflictError, StaleRecordError
from apps.compliance.errors import InputError
from tests.catasto.radio_builders import changed, doubtful_pattern, full_spec, small_spec
from tests.world import make_pattern


def correct(world, spec, reason="", actor=None):
    stored = Configuration.objects.get(pk=world.configuration.pk)
    return correct_radio_data(actor or world.tecnico, stored, spec, stored.version, reason)


@pytest.mark.parametrize(
    ("model", "spec", "items"), [(Antenna, AntennaSpec, ANTENNA_ITEMS), (Carrier, CarrierSpec, CARRIER_ITEMS)]
)
def test_a_spec_has_every_field_of_the_models(model, spec, items):
    columns = {field.attname for field in model._meta.fields} - {"id", "version", "configuration_id", "antenna_id"}
    columns -= {"altitude_m", "pattern_file"}  # What a register said, kept only until the radio data is complete.
    assert columns == {item.name for item in items} == {field.name for field in fields(spec)} - {"carriers"}


def test_a_stored_spec_reads_back(world, django_assert_num_queries):
    spec = full_spec(world)
    store_spec(world.tecnico, world.configuration, spec)
    with django_assert_num_queries(2):
        assert spec_of(world.configuration) == spec == RadioSpec.from_json(spec.to_json())
    assert world.configuration.total_power_w() == 660
    store_spec(world.tecnico, world.configuration, small_spec(world))
    assert spec_of(world.configuration) == small_spec(world)
    assert Carrier.objects.count() == 1


def test_the_erp_is_referred_to_the_dipole(world):
    """12.15 dBi is 10 dBd, so 1000 W of ERP are 100 W; the pattern's 17 dBi are 14.85 dBd, or 30.549 times."""
    for gain_dbi, stored_dbi, power_w in [(12.15, 12.15, 100.0), (None, 17.0, 32.734)]:
        spec = changed(small_spec(world), power_w=None, erp_w=1000.0, gain_dbi=gain_dbi)
        store_spec(world.tecnico, world.configuration, spec)
        row = Carrier.objects.get()
        assert (row.power_w, row.erp_w, row.gain_dbi) == (pytest.approx(power_w, abs=1e-3), 1000, stored_dbi)
        assert spec_of(world.configuration) == spec


def test_a_derived_gain_follows_a_new_pattern(world):
    stronger = make_pattern("Più direttivo", world.gestore, gain_dbi=20.0)
    correct(world, changed(spec_of(world.configuration), pattern_id=stronger.pk), "File sbagliato")
    assert Carrier.objects.get().gain_dbi == 20


def test_an_erp_with_no_gain_gives_no_power(world):
    store_spec(world.tecnico, world.configuration, changed(small_spec(world), power_w=None, erp_w=9.0, pattern_id=None))
    assert world.configuration.total_power_w() is None


def test_only_what_changes_is_in_the_trail(world):
    spec = changed(spec_of(world.configuration), power_w=55.0)
    correct(world, spec, "Errore di battitura")
    assert AuditEvent.objects.get(subject_type="catasto.carrier").changes == {"power_w": [40, 55]}
    assert not AuditEvent.objects.filter(subject_type="catasto.antenna").exists()
    details = AuditEvent.objects.get(action="Correzione dei dati radioelettrici").details
    assert details["reason"] == "Errore di battitura"
    assert "da 40 W a 55 W" in details["differences"][0]


def test_what_cannot_be_stored_changes_nothing(world):
    before, spec = spec_of(world.configuration), small_spec(world)
    rival = make_pattern("Del concorrente", world.other_gestore)
    for bad, words in [
        (changed(spec, frequency_mhz=None), "almeno la frequenza"),
        (changed(spec, pattern_id=rival.pk), "non è disponibile"),
        (changed(spec, pattern_id=doubtful_pattern(world).pk), "scelta la lettura"),
        (changed(spec, power_w=float("nan")), "numero finito"),
        (changed(spec, azimuth_deg=400.0), "«Azimut"),
        (changed(spec, power_w=None, erp_w=1e9, gain_dbi=-20.0), "Potenza in antenna"),
        (RadioSpec(spec.antennas * 41), "al massimo 40 antenne"),
    ]:
        with pytest.raises(InputError, match=words):
            correct(world, bad, "Prova")
    assert spec_of(world.configuration) == before


def test_changing_the_past_needs_a_reason_and_filling_gaps_does_not(world):
    correct(world, changed(spec_of(world.configuration), bandwidth_mhz=20.0))
    with pytest.raises(InputError, match="nuova configurazione"):
        correct(world, changed(spec_of(world.configuration), height_m=30.0), " ")
    assert (Antenna.objects.get().height_m, Carrier.objects.get().bandwidth_mhz) == (25, 20)


def test_a_factor_where_there_was_none_is_no_mere_gap(world):
    """An empty α24 meant 1, and an empty tilt the pattern's: filling them changes what was computed."""
    for change in ({"alpha24": 0.5}, {"electrical_tilt_deg": 9.0}):
        with pytest.raises(InputError, match="motivo"):
            correct(world, changed(spec_of(world.configuration), **change))


def test_frozen_and_closed_configurations_stay_as_they_are(world):
    spec = small_spec(world)
    store_spec(world.gestore_user, world.configuration, spec, freeze=True)
    with pytest.raises(ConflictError, match="istanza"):
        correct(world, changed(spec, height_m=9.0), "Prova")
    Configuration.objects.update(frozen=False, state="superseded", active_until=date(2020, 1, 1))
    with pytest.raises(ConflictError, match="storia"):
        correct(world, changed(spec, height_m=9.0), "Prova")


def test_a_limited_power_cannot_be_moved(world):
    spec = spec_of(world.configuration)
    PowerLimit.objects.create(configuration=world.configuration, factor=0.5, reference="1", imposed_on=date(2020, 1, 1))
    for power_w in (80.0, None):
        with pytest.raises(ConflictError, match=r"\(40 W\)"):
            correct(world, changed(spec, power_w=power_w), "Prova")
    correct(world, changed(spec, height_m=26.0), "Rilievo")
    assert Antenna.objects.get().height_m == 26


def test_only_arpa_corrects_and_only_the_version_it_read(world):
    spec = small_spec(world)
    with pytest.raises(PermissionDenied):
        correct(world, spec, "Prova", world.gestore_user)
    correct(world, spec, "Prova")
    with pytest.raises(StaleRecordError):
        correct_radio_data(world.responsabile, world.configuration, changed(spec, height_m=9.0), 1, "Prova")


def test_the_table_marks_derived_values_and_keeps_text_as_text(world):
    spec = changed(small_spec(world), label="<b>A</b>", power_w=None, erp_w=1000.0, alpha24=0.75)
    html = Template("{% load radio %}{% radio_table spec %}").render(Context({"spec": spec.to_json()}))
    for expected in ("&lt;b&gt;A&lt;/b&gt;", "32,73*", "17,00*", ">0,75<", "Valore ricavato"):
        assert expected in html
    assert "<a " not in html


def test_the_api_reads_and_replaces(world, api):
    client, url = api(world.tecnico), f"/api/v1/configurations/{world.configuration.pk}/radio/"
    read = client.get(url).json()
    assert read["resolved"]["antennas"][0]["carriers"][0]["gain_dbi"] == 17
    assert read["findings"] == {"complete": True, "missing": [], "warnings": []}
    body = {"version": read["version"], "radio": full_spec(world).to_json(), "reason": "Scheda del gestore"}
    answer = client.put(url, body)
    assert answer.json()["radio"] == full_spec(world).to_json() == spec_of(world.configuration).to_json()
    assert client.put(url, body).status_code == 409


@pytest.mark.parametrize(
    ("carrier", "field"),
    [
        ({"alfa24": 0.5}, "alfa24"),
        ({"alpha24": 1.5}, "alpha24"),
        ({"power_w": "17.500"}, "power_w"),
        ({"power_w": True}, "power_w"),
        ({"power_w": 10**400}, "power_w"),
        ({"technology": "6g"}, "technology"),
        ({"pattern_id": 10**30}, "pattern_id"),
    ],
)
def test_the_api_names_a_wrong_field(world, api, carrier, field):
    body = {"service": "mobile", "radio": {"antennas": [{}, {"carriers": [carrier]}]}}
    answer = api(world.gestore_user).post("/api/v1/radio/check/", body)
    assert answer.status_code == 400
    assert answer.json()["errors"][0]["field"] == f"radio.antennas.1.carriers.0.{field}"


def test_a_competitors_pattern_is_as_unknown_as_one_that_does_not_exist(world, api):
    def answer(user, pk):
        body = {"service": "mobile", "radio": changed(small_spec(world), pattern_id=pk).to_json()}
        return api(user).post("/api/v1/radio/check/", body)

    refused = answer(world.other_gestore_user, world.pattern.pk)
    assert refused.status_code == 400
    assert refused.json() == answer(world.other_gestore_user, 987654).json()
    assert answer(world.gestore_user, world.pattern.pk).json()["complete"]


def test_the_page_says_what_a_proposal_changes(world, login):
    proposal = Configuration(impianto=world.impianto)
    store_spec(world.tecnico, proposal, changed(spec_of(world.configuration), azimuth_deg=100.0))
    page = login(world.comune_user).get(f"/impianti/configurazioni/{proposal.pk}/radio/").text
    assert "azimut da 90° a 100°" in page
    assert "/diagrammi/" not in page
