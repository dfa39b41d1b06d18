"""A gestore learns nothing of a competitor's radio data: not from its pre-check, nor from its copy of the parere."""

import json
import math
from dataclasses import replace

import pytest
from django.core.exceptions import PermissionDenied
from django.template import engines
from pytest import approx

from apps.catasto.models import Antenna, AntennaPattern, Carrier
from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec, RadioSpec
from apps.compliance.errors import InputError
from apps.dossiers.pdf.parere_sections import sections
from apps.forecasts.api.serializers import PrecheckSerializer
from apps.forecasts.display.verdict_text import verdict_of
from apps.forecasts.selectors.precheck import precheck
from tests.forecasts.builders import assessed, isotropic, make_building, make_configuration, make_receptor, make_site
from tests.forecasts.pdf import html_of
from tests.forecasts.test_sources import measure
from tests.world import LATITUDE, LONGITUDE, make_impianto, make_pattern

PICTURES = ("buildings_plan", "field_plan", "sections", "volume_pictures", "allegato_map")


@pytest.fixture
def draft(world):
    AntennaPattern.objects.filter(pk=isotropic(world).pk).update(shared=True)
    carrier = CarrierSpec(frequency_mhz=900, power_w=1000, pattern_id=isotropic(world).pk)
    return RadioSpec((AntennaSpec("A", height_m=31.5, azimuth_deg=0, carriers=(carrier,)),))


def check(world, spec, **options):
    return precheck(world.gestore_user, spec, LATITUDE, LONGITUDE, ground_altitude_m=240, **options)


def shown(result):
    page = engines["django"].from_string("{% load forecasts %}{% precheck_result check %}").render({"check": result})
    return page, PrecheckSerializer(result).data, result.results, result.scene.inputs


def test_a_precheck_is_the_same_whatever_competitors_have(world, draft):
    make_receptor(world, 15, 0, name="Casa di un privato")
    make_building(world, 40, 0, 50, 10)
    before = shown(check(world, draft))
    for state in ("active", "authorised", "proposed"):
        make_configuration(world, state=state, gestore=world.other_gestore, power_w=5000)
    make_impianto(make_site(world, 50, 0), world.other_gestore, "Senza dati")
    measure(world, world.site, 9)
    assert shown(check(world, draft)) == before
    assert "Non considera gli impianti di altri gestori" in before[0] and "privato" not in before[0]


def test_a_precheck_sums_the_gestores_own_impianti_but_the_one_it_changes(world, draft):
    make_receptor(world, 15, 0)
    own = make_configuration(world, power_w=500).impianto
    assert verdict_of(check(world, draft)).worst.e_vm == approx(math.sqrt(30 * 1500) / 15, rel=1e-3)
    assert verdict_of(check(world, draft, impianto=own)).worst.e_vm == approx(math.sqrt(30 * 1000) / 15, rel=1e-3)


def test_a_precheck_takes_no_competitors_pattern_or_impianto(world, draft):
    antenna = draft.antennas[0]
    messages = set()
    for pk in (make_pattern("Altrui", world.other_gestore).pk, 999):
        carriers = (replace(antenna.carriers[0], pattern_id=pk),)
        with pytest.raises(InputError) as refused:
            check(world, RadioSpec((replace(antenna, carriers=carriers),)))
        messages.add(str(refused.value))
    assert len(messages) == 1
    with pytest.raises(PermissionDenied):
        check(world, draft, impianto=make_configuration(world, gestore=world.other_gestore).impianto)
    with pytest.raises(InputError, match="Dati mancanti"):
        check(world, RadioSpec())


def test_the_applicants_copy_has_no_competitors_radio_data(world):
    make_building(world, 15, -5, 25, 5)
    make_building(world, -80, 60, -60, 70)
    applicant = make_configuration(world, state="proposed")
    theirs = {"gestore": world.other_gestore, "name": "Concorrente", "pattern": make_pattern("Diagramma segreto")}
    antenna = {"label": "Settore segreto", "height_m": 27.31, "azimuth_deg": 123.45}
    rival = make_configuration(
        world, make_site(world, -90, 90), antenna=antenna, power_w=7.891, frequency_mhz=1837.25, **theirs
    )
    forecast = assessed(world, applicant)
    whole, copy = sections(forecast), sections(forecast, for_applicant=True)
    secrets = ("Settore segreto", "123.45", "7.891", "1837.25", "Pannello sintetico", '"height_m": 27.31')
    assert all(secret in json.dumps(whole.data) for secret in secrets)
    told = json.dumps(copy.data) + html_of(copy) + repr(dict(copy.context["technical"]))
    assert not [secret for secret in (*secrets, "7,9<", "segreto") if secret in told]
    assert "Concorrente (Gestore Beta)" in html_of(copy) and "7,9<" in html_of(whole)

    Carrier.objects.filter(antenna__configuration=rival).update(power_w=90)
    Antenna.objects.filter(configuration=rival).update(azimuth_deg=150, height_m=20)
    later = assessed(world, applicant)
    other_whole, other_copy = sections(later), sections(later, for_applicant=True)
    for name in (*PICTURES, "places", "flags", "volumes"):
        assert other_copy.context["technical"][name] == copy.context["technical"][name]
    assert other_whole.context["technical"]["field_plan"] != whole.context["technical"]["field_plan"]
    changed = {key for key, value in copy.data["previsione"].items() if other_copy.data["previsione"][key] != value}
    assert changed <= {"id", "outcome", "peaks"}
