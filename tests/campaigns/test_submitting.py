"""The forms of a campaign, of its evidence, of instruments and of stations, sent from their pages."""

from datetime import date

import pytest

from apps.campaigns.models import Calibration, Campaign, Instrument, Log, Photo, Point, ReportDraft, Station
from apps.campaigns.services.stations import station_with_key
from tests.campaigns import survey_builders as survey
from tests.campaigns.builders import add_point, make_campaign
from tests.catasto.builders import upload
from tests.submitting import address, submit
from tests.world import make_impianto


@pytest.fixture
def tecnico(world, login):
    return login(world.tecnico)


def test_a_campaign_is_corrected_then_deleted(world, tecnico):
    campaign, _ = survey.school(world)
    submit(tecnico, address("campaigns:edit", campaign), {"title": "Scuola"})
    stored = Campaign.objects.get(title="Scuola", day=survey.DAY)
    assert list(stored.instruments.all()) == [survey.probe(world)]

    submit(tecnico, address("campaigns:delete", campaign))
    assert not Campaign.objects.exists() and not Point.objects.exists()


def test_a_point_is_corrected_then_deleted(world, tecnico):
    point = add_point(world, make_campaign(world), broadband={1.5: 2.0})
    submit(tecnico, address("campaigns:point-edit", point), {"name": "Terrazzo", "floor_height_m": "9,5"})
    stored = Point.objects.get(name="Terrazzo", floor_height_m=9.5)
    assert (stored.latitude, stored.longitude) == pytest.approx((point.latitude, point.longitude), abs=1e-7)

    submit(tecnico, address("campaigns:point-delete", point))
    assert not Point.objects.exists()


def test_a_source_is_added_corrected_and_removed(world, tecnico):
    campaign = make_campaign(world)
    submit(tecnico, address("campaigns:source-create", campaign), {"name": "Radio X", "full_power_w": "500"})
    source = campaign.sources.get(name="Radio X", operation="full", full_power_w=500)

    submit(tecnico, address("campaigns:source-edit", source), {"operation": "reduced", "power_w": "125"})
    assert list(campaign.sources.values_list("operation", "power_w", "full_power_w")) == [("reduced", 125, 500)]

    submit(tecnico, address("campaigns:source-delete", source))
    assert not campaign.sources.exists()


def test_aligning_adds_the_impianto_that_the_catasto_has_gained(world, tecnico):
    campaign = make_campaign(world, survey.DAY)
    impianto = make_impianto(campaign.site, world.gestore, "Radio Y", declared_power_w=300)
    submit(tecnico, campaign.get_absolute_url(), to=address("campaigns:sources-align", campaign))
    assert list(campaign.sources.values_list("impianto", "full_power_w")) == [(impianto.pk, 300)]


def test_a_sweep_is_added_corrected_and_deleted(world, tecnico):
    campaign, point = survey.school(world)
    submit(tecnico, address("campaigns:sweep-create", campaign), {"area": "Cortile", "max_e_vm": "2,5"})
    sweep = campaign.sweeps.get(area="Cortile", max_e_vm=2.5)

    submit(tecnico, address("campaigns:sweep-edit", sweep), {"point": point.pk})
    assert list(campaign.sweeps.values_list("point", "max_e_vm")) == [(point.pk, 2.5)]

    submit(tecnico, address("campaigns:sweep-delete", sweep))
    assert not campaign.sweeps.exists() and Point.objects.get() == point


def test_a_photograph_is_added_captioned_and_deleted(world, tecnico):
    _, point = survey.school(world)
    typed = {"uploads": upload(survey.picture(), "aula.png"), "caption": "Aula"}
    submit(tecnico, address("campaigns:photo-upload", point), typed)
    photo = Photo.objects.get(point=point, caption="Aula")

    submit(tecnico, address("campaigns:photo-edit", photo), {"caption": "Aula magna"})
    assert Photo.objects.get().caption == "Aula magna"

    submit(tecnico, address("campaigns:photo-delete", photo))
    assert not Photo.objects.exists()


def test_a_log_moves_to_another_point_then_is_deleted(world, tecnico):
    log = survey.log(world)
    other = add_point(world, log.campaign, "Palestra", "dwelling")
    submit(tecnico, address("campaigns:log-edit", log), {"point": other.pk})
    assert list(Log.objects.values_list("point", "probe")) == [(other.pk, log.probe_id)]

    submit(tecnico, address("campaigns:log-delete", log))
    assert not Log.objects.exists()


def test_the_texts_of_a_rapporto_are_saved_without_being_passed_on(world, tecnico):
    page = address("campaigns:report", survey.evaluated(world))
    submit(tecnico, page, {"remarks": "Finestre aperte."}, press="step=save")
    assert list(ReportDraft.objects.values_list("remarks", "submitted")) == [("Finestre aperte.", None)]


def test_a_campaign_is_published_and_taken_back(world, login):
    campaign, client = survey.evaluated(world), login(world.responsabile)
    for published in (True, False):
        submit(client, campaign.get_absolute_url(), to=address("campaigns:publish", campaign))
        assert survey.fresh(campaign).published is published


def test_an_instrument_and_its_calibration_are_corrected_then_deleted(world, tecnico):
    probe, old = survey.probe(world), survey.calibration(world)
    submit(tecnico, address("campaigns:instrument-edit", probe), {"max_value": "200"})
    assert list(Instrument.objects.values_list("min_value", "max_value", "in_service")) == [(0.3, 200, True)]

    submit(tecnico, address("campaigns:calibration-edit", old), {"valid_until": "2021-06-30"})
    assert Calibration.objects.get(valid_until=date(2021, 6, 30)).read() == old.read()

    submit(tecnico, address("campaigns:calibration-delete", old))
    assert Calibration.objects.get().valid_from == date(2024, 1, 1)

    submit(tecnico, address("campaigns:instrument-delete", probe))
    assert not Instrument.objects.exists() and not Calibration.objects.exists()


def test_a_station_is_added_given_a_key_corrected_and_deleted(world, tecnico):
    submit(tecnico, address("campaigns:station-create"), {"name": "Tetto", "place": "dwelling"})
    station = Station.objects.get(name="Tetto", place="dwelling", active=True, digest="")

    key = submit(tecnico, address("campaigns:station-key", station)).context["key"]
    submit(tecnico, address("campaigns:station-edit", station), {"site": world.site.pk})
    assert Station.objects.get().site == world.site
    assert station_with_key(key.encode()) == station

    submit(tecnico, address("campaigns:station-delete", station))
    assert not Station.objects.exists()
