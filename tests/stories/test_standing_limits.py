"""An order's limit and a parere's prescription bind the impianto, whatever it files next, until an act lifts them."""

import importlib
import math

import pytest
from django.apps import apps
from django.urls import reverse
from pytest import approx

from apps.campaigns.services.sources import declared_on
from apps.catasto.models import Configuration, Impianto, StandingPrescription
from apps.catasto.rules.restrictions import bounds_between, held
from apps.catasto.services.configurations import add_configuration
from apps.catasto.services.radio_corrections import correct_radio_data
from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec, RadioSpec
from apps.catasto.snapshots.restrictions import AntennaBounds, Restriction
from apps.common.errors import ConflictError
from apps.dossiers.models import Parere
from apps.dossiers.services.decisions import settle_due_consents
from apps.risanamenti.services.cases import open_case
from tests.catasto.builders import imported
from tests.dossiers.builders import fresh, make_dossier, on
from tests.forecasts.builders import assessed, make_configuration, make_site
from tests.risanamenti import builders as orders
from tests.stories.filing import Desk, ago, file_change, measure, radio, station


@pytest.fixture
def desk(world, api):
    assert world.comune_user and world.gestore_user and world.other_gestore_user
    return Desk(world, api)


def may_transmit_w(impianto, day=None):
    return declared_on(day or ago(), impianto=impianto.pk)[impianto.pk]["authorised_power_w"]


def summed_w(world, desk, impianto):
    """The highest power at which a neighbour's forecast takes the impianto."""
    neighbour = station(world, 1, "Vicino", make_site(world, 0, -50), state="proposed", gestore=world.other_gestore)
    sources = desk.get(f"forecasts/{assessed(world, neighbour).pk}/")["sources"]
    return max(each["power_w"] for each in sources if each["impianto"] == impianto.pk)


def copies(world, issued):
    document = Parere.objects.get(pk=issued["id"]).document
    return [orders.copy_of(document, gestore)[0] for gestore in (None, world.gestore)]


def test_a_change_back_to_the_power_that_an_order_cut_is_held_to_the_order(world, desk):
    """25 V/m at 2,000 W is an index of 1.5625, so the order allows 0.8 / 1.5625 = 0.512 of it: 1,024 W."""
    old = station(world)
    site = old.impianto.site
    round = open_case(world.tecnico, measure(world, site, ago(30), {"Radio A": 25.0})).last_round()
    round = orders.adopt(world, orders.issue(world, round), notified_on=ago())
    orders.comply(world, round, "Radio A")
    orders.remeasured(world, round, [("Radio A", 100, 17.5)])

    dossier = file_change(world, old.impianto, radio(world, 2000))
    filed, kept = desk.as_filed(dossier), desk.decisive(dossier)
    assert (filed["outcome"], filed["e_vm"]) == ("over", approx(17.5 * math.sqrt(2000 / 1024), rel=1e-3))
    assert kept["e_vm"] == approx(17.5, rel=1e-3)
    assert any("vincolo" in each for each in dossier.latest_version().warnings)

    issued = desk.issue(dossier)
    assert issued["outcome"] == "prescriptions"
    assert all("non superiore a 1024 W" in text and "Resta in vigore" in text for text in copies(world, issued))
    desk.put_on_air(dossier)
    assert may_transmit_w(old.impianto) == summed_w(world, desk, old.impianto) == 1024


def test_going_above_an_order_takes_evidence_a_reason_and_the_authoritys_own_act(world, desk):
    old = station(world)
    limit = desk.limit(old)
    dossier = file_change(world, old.impianto, radio(world, 2000))
    desk.send(world.tecnico, f"forecasts/{desk.as_filed(dossier)['id']}/withdraw-prescription")
    assert "non rispetta un vincolo" in str(desk.issue(dossier, refused=409))

    keys = [each["key"] for each in desk.parere(dossier)["restrictions"]]
    assert "Spiega perché" in str(desk.write(dossier, waived=keys, refused=400))
    desk.write(dossier, waived=["limit-0"], waiver_reason="Un altro.", refused=400)
    desk.write(dossier, waived=keys, waiver_reason="L'antenna che rifletteva è stata tolta.")
    assert "servono misure in banda stretta" in str(desk.issue(dossier, refused=409))

    measure(world, old.impianto.site, ago(2), {"Radio A": 10.0})
    desk.recompute(dossier)
    assert desk.decisive(dossier)["e_vm"] == approx(10 * math.sqrt(2000 / 1024), rel=1e-3)
    for text in copies(world, desk.issue(dossier)):
        assert all(each in text for each in ("che rifletteva", "solo dopo che", ago(2).strftime("%d/%m/%Y")))
    desk.put_on_air(dossier)
    assert (may_transmit_w(old.impianto), summed_w(world, desk, old.impianto)) == (approx(1024), 2000)
    lifted = desk.send(world.tecnico, f"power-limits/{limit}/lift", day=str(ago()), reference="Ordinanza n. 20")
    assert (lifted["lifted_by"], may_transmit_w(old.impianto)) == ("Ordinanza n. 20", 2000)


def test_an_erp_that_implies_more_than_the_stated_power_is_held_too(world, desk):
    """On an isotropic antenna 1 W of ERP takes 1.6406 W."""
    old = station(world)
    desk.limit(old)
    dossier = file_change(world, old.impianto, radio(world, 1000, {"erp_w": 640}))
    assert desk.decisive(dossier)["radio"]["antennas"][0]["carriers"][0]["erp_w"] == approx(1024 / 1.6406, abs=0.11)


def test_silence_lifts_nothing(world, desk):
    old = station(world)
    desk.limit(old, day=ago(100))
    with on(ago(70)):
        dossier = file_change(world, old.impianto, radio(world, 2000))
    settle_due_consents()
    assert "non superiore a 1024 W" in fresh(dossier).steps.last().note
    desk.send(world.gestore_user, f"dossiers/{dossier.pk}/activate", day=str(ago()))
    assert fresh(dossier).configuration.total_power_w() == may_transmit_w(old.impianto) == 1024


def test_a_corrected_negative_parere_is_held_like_any_other(world, desk):
    old = station(world)
    dossier = file_change(world, old.impianto, radio(world, 2000))
    desk.write(dossier, stance="negative", assessment="Dati inattendibili.")
    desk.issue(dossier)
    desk.limit(old)
    desk.send(world.tecnico, f"dossiers/{dossier.pk}/parere/correction", reason="I dati erano giusti.")
    desk.write(dossier, stance="favourable", assessment="")
    assert "limitazioni o le prescrizioni" in str(desk.issue(dossier, refused=409))
    desk.recompute(dossier)
    desk.issue(dossier)
    assert fresh(dossier).configuration.total_power_w() == 1024


@pytest.mark.parametrize("before", ["authorisation", "silence", "activation"])
def test_an_order_binds_a_dossier_that_was_approved_before_it(world, desk, login, before):
    old = station(world)
    with on(ago(70 if before == "silence" else 0)):
        dossier = file_change(world, old.impianto, radio(world, 3000))
        assert desk.issue(dossier)["outcome"] == "favourable"
    authorisation = {"path": f"dossiers/{dossier.pk}/authorise", "day": str(ago()), "reference": "7/A"}
    if before == "activation":
        desk.send(world.comune_user, **authorisation)
    desk.limit(old)
    cut = "solo 1024 W in antenna, anziché 3000 W"
    assert cut in login(world.comune_user).get(dossier.get_absolute_url()).text
    if before == "authorisation":
        assert cut in login(world.comune_user).get(reverse("dossiers:authorise", args=[dossier.pk])).text
        desk.send(world.comune_user, **authorisation)
        assert fresh(dossier).configuration.total_power_w() == 1024
    desk.send(world.gestore_user, f"dossiers/{dossier.pk}/activate", day=str(ago()))
    assert fresh(dossier).configuration.total_power_w() == 1024
    assert sum(cut in step.note for step in dossier.steps.all()) == 1
    assert "non superiore a 1024 W" in dossier.steps.last().note
    assert [may_transmit_w(old.impianto), summed_w(world, desk, old.impianto)] == approx([1024, 1024])


def test_neither_staff_nor_a_new_owner_gets_round_a_limit(world, desk):
    old = station(world)
    impianto = old.impianto
    desk.limit(old)
    new = desk.send(world.tecnico, "configurations", impianto=impianto.pk, state="authorised", declared_power_w=4000)
    desk.send(world.tecnico, f"configurations/{new['id']}/activate", day=str(ago(3)))
    assert may_transmit_w(impianto) == approx(1024)
    new = Configuration.objects.get(pk=new["id"])
    correct_radio_data(world.tecnico, new, radio(world, 5000), new.version, "Rilievo")
    desk.send(
        world.tecnico, f"impianti/{impianto.pk}", "patch", gestore=world.other_gestore.pk, version=impianto.version
    )
    assert may_transmit_w(impianto) == approx(1024)
    assert "1024 W" in desk.parere(file_change(world, fresh(impianto), radio(world, 2000)))["prescriptions"][0]


def test_an_impianto_filed_in_place_of_a_dismantled_one_inherits_its_limit_and_its_measured_field(world, desk):
    old = station(world)
    desk.limit(old)
    measure(world, old.impianto.site, ago(10), {"Radio A": 17.5})
    desk.send(world.tecnico, f"configurations/{old.pk}/decommission", day=str(ago(5)))
    dossier = make_dossier(world, service="radio", radio=radio(world, 2000).to_json())
    assert dossier.impianto != old.impianto
    assert desk.as_filed(dossier)["e_vm"] == approx(17.5 * math.sqrt(2000 / 1024), rel=1e-3)
    assert "1024 W" in desk.parere(dossier)["prescriptions"][0]


def test_an_order_binds_an_impianto_that_was_off_the_air_when_it_was_adopted(world, desk):
    old = station(world)
    round = open_case(world.tecnico, measure(world, old.impianto.site, ago(30), {"Radio A": 25.0})).last_round()
    round = orders.issue(world, round)
    desk.send(world.tecnico, f"configurations/{old.pk}/decommission", day=str(ago()))
    orders.adopt(world, round)
    back = station(world, impianto=old.impianto, site=old.impianto.site, state="authorised")
    assert back.power_factor(ago()) == approx(0.512)


def test_an_impianto_imported_in_place_of_a_dismantled_one_inherits_its_limit(world, desk):
    old = station(world)
    desk.limit(old)
    desk.send(world.tecnico, f"configurations/{old.pk}/decommission", day=str(ago(5)))
    site = old.impianto.site
    row = f"Altro nome;{world.gestore.name};{world.comune.name};{site.latitude};{site.longitude};2000"
    imported(world, f"Nome;Gestore;Comune;Latitudine;Longitudine;Potenza (W)\n{row}\n")
    assert Configuration.objects.get(impianto__name="Altro nome").power_factor(ago()) == approx(0.512)


def test_a_limit_left_on_a_superseded_configuration_binds_but_counts_as_made_only_once_recorded(world, desk, login):
    old = station(world)
    limit = desk.limit(old)
    Configuration.objects.filter(pk=old.pk).update(state="superseded", active_until=ago(10))
    new = station(world, impianto=old.impianto, site=old.impianto.site)
    Configuration.objects.filter(pk=new.pk).update(active_from=ago(10))
    assert (fresh(new).power_factor(ago()), summed_w(world, desk, old.impianto)) == (approx(0.512), 2000)
    assert "Ordinanza n. 12: la configurazione attiva" in login(world.tecnico).get("/").text
    desk.send(world.tecnico, f"power-limits/{limit}/apply", day=str(ago(1)))
    assert [may_transmit_w(old.impianto, ago(days)) for days in (12, 5, 0)] == approx([1024, 2000, 1024])
    assert "da riesaminare" not in login(world.tecnico).get("/").text


@pytest.fixture
def prescribed(world, desk):
    """On air at 1,000 W, 34.5 m, 40° and 2° of tilt, as its parere prescribed."""
    dossier = file_change(world, station(world, 500).impianto, radio(world, 2000))
    desk.prescribe(dossier, power_factor=0.5, height_m=3, azimuth_deg=40, mechanical_tilt_deg=2)
    desk.write(dossier, further_prescriptions="Recintare il traliccio.")
    desk.issue(dossier)
    desk.put_on_air(dossier)
    return Impianto.objects.get(pk=dossier.impianto_id)


def antenna_of(forecast):
    antenna = forecast["radio"]["antennas"][0]
    return antenna["carriers"][0]["power_w"], *(antenna[n] for n in ("height_m", "azimuth_deg", "mechanical_tilt_deg"))


def test_prescriptions_are_repeated_until_a_parere_departs_from_them(world, desk, prescribed):
    dossier = file_change(world, prescribed, radio(world, 2000, label="Rinominata"))
    shown = desk.parere(dossier)
    assert antenna_of(desk.decisive(dossier)) == (1000, 34.5, 40, 2)
    assert any(each.startswith("Recintare il traliccio.") for each in shown["prescriptions"])

    desk.write(dossier, waived=[shown["restrictions"][0]["key"]], waiver_reason="La casa vicina è stata demolita.")
    assert antenna_of(desk.decisive(dossier)) == (2000, 31.5, 0, 0)
    assert all("demolita" in text and "Recintare" in text for text in copies(world, desk.issue(dossier)))
    listed = f"prescriptions/?impianto={prescribed.pk}"
    assert [each["lifted_on"] for each in desk.get(listed)["results"]] == [None, None]
    desk.put_on_air(dossier)
    assert [each["lifted_on"] for each in desk.get(listed)["results"]] == [str(ago()), None]


def test_a_prescribed_power_covers_an_antenna_added_beside_it_under_any_name(world, desk, prescribed):
    """1,000 + 250 W are cut to 1,000 in proportion."""
    antennas = (*radio(world, 1000, label="C").antennas, *radio(world, 250, label="B").antennas)
    dossier = file_change(world, prescribed, RadioSpec(antennas))
    assert [each["carriers"][0]["power_w"] for each in desk.decisive(dossier)["radio"]["antennas"]] == [800, 200]
    said = " ".join(desk.parere(dossier)["prescriptions"])
    assert "1000 W in tutto, compresa quella di «B»" in said and "«A»" not in said


def sectors(text):
    """Antennas written as label:azimuth:watts."""
    rows = (each.split(":") for each in text.split())
    return RadioSpec(
        tuple(
            AntennaSpec(n, azimuth_deg=float(deg), carriers=(CarrierSpec(900, power_w=float(w)),)) for n, deg, w in rows
        )
    )


@pytest.mark.parametrize(
    ("other", "filed", "allowed_w"),
    [
        ("", "A:0:240 B:0:10", [230.4, 9.6]),
        ("", "A:0:240 B:180:240", [120, 120]),
        ("B:120:500", "A:0:240 B:120:900 C:130:50", [240, 900, 50]),
        ("B:120:500", "A:0:240 B:120:500 C:10:240", [120, 500, 120]),
        ("B:120:500", "A:0:240 B:0:240", [120, 120]),
        ("B:120:500", "A:120:240 B:0:240", [120, 120]),
        ("B:120:500", "B:120:500", [500]),
        ("B:0:500", "X:0:480 Y:0:500", [240, 500]),
    ],
)
def test_a_prescribed_power_leaves_the_other_sectors_free(other, filed, allowed_w):
    (bounds,) = bounds_between(sectors(f"A:0:400 {other}"), sectors(f"A:0:240 {other}"))
    restriction = Restriction("key", "Parere", "", ago(), bounds=AntennaBounds.from_json(bounds.to_json()))
    assert [each.power_w for each in held(sectors(filed), [restriction]).carriers()] == allowed_w


def test_silence_and_staff_keep_prescriptions_too(world, desk, prescribed, login):
    dossier = file_change(world, prescribed, radio(world, 2000))
    with on(ago(-70)):
        settle_due_consents()
    antenna = fresh(dossier).configuration.antennas.get()
    assert (antenna.height_m, antenna.azimuth_deg, antenna.carriers.get().power_w) == (34.5, 40, 1000)

    first = prescribed.configurations.order_by("pk").first()
    with pytest.raises(ConflictError, match="non rispetta una prescrizione"):
        add_configuration(world.tecnico, Configuration(impianto=prescribed, state="authorised"), copy_of=first)
    by_hand = make_configuration(world, state="authorised", impianto=prescribed)
    activation = {"user": world.tecnico, "path": f"configurations/{by_hand.pk}/activate", "day": str(ago())}
    desk.send(**activation, refused=409)

    bounds, text = StandingPrescription.objects.all()
    desk.send(world.responsabile, f"prescriptions/{bounds.pk}/lift", day=str(ago()), refused=400)
    desk.send(world.responsabile, f"prescriptions/{bounds.pk}/lift", day=str(ago()), reference="Nota 5")
    desk.send(**activation)
    lifting = {"day": ago(), "reference": "Nota 6"}
    page = login(world.responsabile).post(f"/impianti/prescrizioni/{text.pk}/revoca/", lifting, follow=True).text
    assert "Nota 5" in page and "Nota 6" in page


def test_the_prescriptions_of_pareri_already_issued_pass_to_their_impianti(prescribed):
    columns = ("configuration", "reference", "text", "bounds", "imposed_on")
    recorded = list(StandingPrescription.objects.values_list(*columns))
    StandingPrescription.objects.all().delete()
    for _time in range(2):
        importlib.import_module("apps.dossiers.migrations.0005_standing_prescriptions").record(apps, None)
    assert len(recorded) == 2 and list(StandingPrescription.objects.values_list(*columns)) == recorded
