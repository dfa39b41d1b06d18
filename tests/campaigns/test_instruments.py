"""The register, and the flags that it raises."""

from datetime import date, timedelta

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from apps.campaigns.models import Campaign, Instrument
from apps.campaigns.selectors.inputs import gather
from apps.campaigns.selectors.staleness import is_stale
from apps.campaigns.services import instruments
from apps.campaigns.services.evaluations import evaluate
from apps.campaigns.services.readings import set_broadband
from apps.common.errors import ConflictError
from apps.compliance.law.quantities import Quantity
from tests.campaigns.builders import add_carrier, add_point, make_campaign
from tests.campaigns.survey_builders import DAY, calibrate, evaluated, make_instrument, probe, table, upload
from tests.pdfs import blank_pdf, content_of

ONE_DAY = timedelta(days=1)


def flags(campaign):
    return [flag.message for flag in gather(campaign).evidence.flags]


@pytest.mark.parametrize(
    ("fields", "e_vm", "said"),
    [
        ({"until": DAY, "isotropy_db": 1.0}, 0.3, None),
        ({"until": DAY - ONE_DAY}, 1, "scaduta il 13/06/2025"),
        ({"isotropy_db": 1.1}, 1, "isotropia di 1,1 dB"),
        ({"isotropy_db": None}, 1, "isotropia non dichiarata"),
        ({}, 0.2, "0,2 V/m è sotto il minimo"),
        ({}, 120, "120 V/m è oltre il massimo"),
    ],
)
def test_a_broadband_reading_is_flagged(world, login, fields, e_vm, said):
    campaign = make_campaign(world, DAY, instruments=[make_instrument(world, **fields)])
    point = add_point(world, campaign, broadband={1.5: e_vm})
    assert len(flags(campaign)) == bool(said)
    for row in (campaign, point, evaluate(world.tecnico, campaign)) if said else ():
        assert said in login(world.tecnico).get(row.get_absolute_url()).text


def test_the_certificate_of_the_day_is_the_one_checked(world):
    instrument = make_instrument(world)
    calibrate(world, instrument, date(2025, 1, 1), date(2026, 6, 1), uncertainty_db=2.5, traceable=False)
    assert flags(make_campaign(world, date(2024, 12, 31), instruments=[instrument])) == []
    uncertain, untraceable = flags(make_campaign(world, DAY, instruments=[instrument]))
    assert "2,5 dB" in uncertain and "non è riferibile" in untraceable


def test_a_calibration_that_lapses_during_a_log(world):
    campaign = make_campaign(world, DAY, instruments=[make_instrument(world, until=DAY)])
    upload(world, campaign, table([1.0] * 250, step_s=360), point=add_point(world, campaign))
    assert ["nessuna taratura valida il 15/06/2025" in each for each in flags(campaign)] == [True]


def test_ranges_are_checked_in_the_instruments_own_quantity(world):
    """0.1 W/m² is 6.1 V/m, and 30 W/m² is 106."""
    antenna = make_instrument(world, "A", "antenna", from_mhz=80, to_mhz=3000, min_value=0.01)
    campaign = make_campaign(world, DAY, instruments=[probe(world), antenna])
    point = add_point(world, campaign, rows=[("Radio", 100, 1.0), ("Muta", 200, 0.0)])
    set_broadband(world.tecnico, point, {1.5: 0.1}, Quantity.S)
    assert flags(campaign) == []
    set_broadband(world.tecnico, point, {1.5: 30}, Quantity.S)
    add_carrier(world, point, "5G", 3700, e_vm=1.0)
    value, frequency = flags(campaign)
    assert "106,3" in value and "3700 MHz è oltre il massimo" in frequency


def test_readings_with_no_instrument_are_flagged(world):
    campaign = make_campaign(world, DAY)
    add_point(world, campaign, broadband={1.5: 1}, rows=[("Radio", 100, 1.0)])
    assert [each.split(" delle")[0] for each in flags(campaign)] == [
        "Non è indicata la sonda",
        "Non è indicata l'antenna",
    ]


def test_only_what_an_evaluation_rests_on_makes_it_stale(world):
    campaign, instrument = evaluated(world), probe(world)

    def stale():
        listed = Campaign.objects.with_staleness().get(pk=campaign.pk).stale
        assert listed == is_stale(campaign.evaluation)
        return listed

    calibrate(world, instrument, date(2025, 12, 1), date(2027, 12, 1))
    instrument.notes, instrument.in_service = "In magazzino", False
    instruments.save_instrument(world.tecnico, instrument)
    assert not stale()
    instruments.delete_calibration(world.tecnico, instrument.calibrations.last())
    assert stale()


def test_a_used_instrument_stays(world):
    evaluated(world)
    with pytest.raises(ConflictError, match="già usato"):
        instruments.delete_instrument(world.tecnico, probe(world))
    probe(world).kind = "meter"
    with pytest.raises(ValidationError, match="non si cambiano"):
        instruments.save_instrument(world.tecnico, probe(world))
    instruments.delete_instrument(world.tecnico, make_instrument(world, "altro"))
    assert Instrument.objects.count() == 1


def test_calibrations_about_to_expire_are_on_the_home_page(world, login):
    today = timezone.localdate()
    for serial, days in (("PRESTO", 60), ("SCADUTO", -1), ("TARDI", 61)):
        make_instrument(world, serial, until=today + timedelta(days))
    make_instrument(world, "DISMESSO", until=today, in_service=False)
    for url in ("/", reverse("campaigns:instrument-list") + "?due=true"):
        page = login(world.tecnico).get(url).text
        assert [serial in page for serial in ("PRESTO", "SCADUTO", "TARDI", "DISMESSO")] == [True, True, False, False]


def test_the_pages(world, login):
    client, url = login(world.tecnico), reverse("campaigns:instrument-create")
    typed = {"kind": "probe", "name": "EP-1", "serial": "A 1", "quantity": "E", "from_mhz": "0,1", "to_mhz": "3000"}
    assert "La banda va" in client.post(url, typed | {"from_mhz": "4000"}).text
    assert "Oggi non ha i requisiti" in client.post(url, typed, follow=True).text
    assert "già nel registro" in client.post(url, typed | {"serial": "a-1"}).text

    instrument, pdf = Instrument.objects.get(), blank_pdf("certificato")
    url = reverse("campaigns:calibration-create", args=[instrument.pk])
    typed = {"certificate": "7/25", "valid_from": "01/02/2025", "valid_until": "01/02/2027"}
    assert "precede" in client.post(url, typed | {"valid_until": "01/01/2025"}).text
    assert "deve essere un PDF" in client.post(url, typed | {"file": SimpleUploadedFile("c.pdf", b"<html>")}).text
    assert not instrument.calibrations.exists()
    client.post(url, typed | {"file": SimpleUploadedFile("c.pdf", pdf)})
    assert content_of(client.get(reverse("campaigns:calibration-file", args=[instrument.calibrations.get().pk]))) == pdf


def test_the_api(world, api):
    client = api(world.tecnico)
    made = client.post(reverse("api:instrument-list"), {"kind": "meter", "name": "NBM", "serial": "1"}).json()
    assert len(made["faults"]) == 1
    body = {"instrument": made["id"], "certificate": "1", "valid_from": "2025-01-01", "valid_until": "2034-01-01"}
    body |= {"uncertainty_db": 1, "traceable": True, "file": SimpleUploadedFile("c.pdf", blank_pdf("c"))}
    assert client.post(reverse("api:calibration-list"), body, format="multipart").json()["filename"] == "c.pdf"
    read = client.get(reverse("api:instrument-detail", args=[made["id"]])).json()
    assert (read["faults"], read["calibrated_until"]) == ([], "2034-01-01")
