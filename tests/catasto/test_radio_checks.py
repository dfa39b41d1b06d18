from dataclasses import replace

import pytest

from apps.catasto.display.radio_differences import differences, loses_values
from apps.catasto.models import AntennaPattern
from apps.catasto.selectors.radio_checks import check
from apps.catasto.services.patterns import add_patterns
from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec, RadioSpec
from tests.catasto.radio_builders import changed, doubtful_pattern, full_spec, small_spec


def texts(findings):
    return [str(finding) for finding in findings]


def test_a_real_site_is_complete_and_plausible(world, django_assert_num_queries):
    spec = full_spec(world)
    with django_assert_num_queries(1):
        findings = check(spec, "mobile")
    assert (len(spec.antennas), spec.carrier_count) == (3, 18)
    assert findings.complete
    assert findings.warnings == ()


def test_an_empty_spec_lacks_every_item(db):
    assert texts(check(RadioSpec()).missing) == ["Manca la descrizione di almeno un'antenna."]
    found = check(RadioSpec((AntennaSpec(), AntennaSpec(label="B", carriers=(CarrierSpec(),))))).missing
    assert found[0].items == ("model", "size_m", "height_m", "azimuth_deg", "carriers")
    assert found[0].message.startswith("Antenna n. 1: mancano il tipo di antenna, ")
    assert (found[2].antenna, found[2].carrier) == (1, 0)
    assert found[2].message == (
        "Antenna «B», portante 1: mancano la frequenza, la tecnologia, la potenza in antenna (o l'ERP) e il diagramma "
        "di irradiazione."
    )


def test_north_and_erp_alone_are_not_gaps(world):
    assert check(changed(small_spec(world), azimuth_deg=0.0, power_w=None, erp_w=1000.0), "mobile").complete


def test_what_blocks(world):
    spec = small_spec(world)
    bare = add_patterns(world.gestore_user, "senza.ant", b"0\n" * 720).added[0]
    for change, words in [
        ({"pattern_id": doubtful_pattern(world).pk}, "è dubbio: aprilo e scegline la lettura"),
        ({"pattern_id": bare.pk}, "manca il guadagno"),
        ({"electrical_tilt_max_deg": 2.0}, "massimo è minore"),
        ({"electrical_tilt_deg": None, "electrical_tilt_max_deg": 2.0}, "manca il tilt elettrico minimo"),
    ]:
        (message,) = texts(check(changed(spec, **change), "mobile").missing)
        assert message.startswith("Antenna «A», portante 1 (1800 MHz): ")
        assert words in message


def test_a_pattern_that_may_not_be_used_is_missing_and_unnamed(world):
    findings = check(small_spec(world), "mobile", AntennaPattern.objects.visible_to(world.other_gestore_user))
    assert texts(findings.missing) == ["Antenna «A», portante 1 (1800 MHz): manca il diagramma di irradiazione."]


@pytest.mark.parametrize(
    ("change", "item", "words"),
    [
        ({"gain_dbi": 14.85}, "gain_dbi", "tra dBi e dBd"),
        ({"frequency_mhz": 800.0}, "frequency_mhz", "lontana da quella del diagramma (1800 MHz)"),
        ({"electrical_tilt_deg": 8.0}, "electrical_tilt_deg", "diverso da quello del diagramma (4°)"),
        ({"electrical_tilt_deg": 6.0, "electrical_tilt_max_deg": 9.0}, "electrical_tilt_deg", "(6°) è diverso"),
        # 40 W × 10^((17 − 2.15) / 10) = 1222 W of ERP, and 2005 W of EIRP.
        ({"erp_w": 600.0}, "erp_w", "un'ERP di 1222 W, non 600 W"),
        ({"erp_w": 2005.0}, "erp_w", "sembra un'EIRP"),
        ({"frequency_mhz": 1.8}, "frequency_mhz", "Sembra scritta in GHz"),
        ({"technology": "umts"}, "frequency_mhz", "fuori dalle bande usuali della tecnologia UMTS"),
        ({"technology": "fm"}, "technology", "insolita per il servizio «Telefonia mobile»"),
        ({"technology": "other", "frequency_mhz": 1650.0}, "frequency_mhz", "del servizio «Telefonia mobile»"),
        ({"power_w": 40_000.0}, "power_w", "insolitamente alta"),
        ({"power_w": 0.04}, "power_w", "insolitamente bassa"),
        ({"power_w": None, "erp_w": 1.2}, "erp_w", "insolitamente bassa"),
        ({"power_w": 46.0}, "power_w", "tipico in dBm (40 W)"),
        ({"bandwidth_mhz": 5000.0}, "bandwidth_mhz", "troppo larga"),
        ({"gain_dbi": 50.0}, "gain_dbi", "non come rapporto"),
        ({"alpha24": 0.05}, "alpha24", "oltre il 90 %"),
        ({"technology": "gsm", "f_pr": 0.3}, "f_pr", "insoliti fuori"),
        ({"height_m": 265.0}, "height_m", "livello del mare"),
        ({"height_m": 1.5}, "height_m", "non dal tetto"),
        ({"size_m": 140.0}, "size_m", "in metri"),
        ({"mechanical_tilt_deg": -4.0}, "mechanical_tilt_deg", "verso l'alto"),
        ({"mechanical_tilt_deg": 40.0}, "mechanical_tilt_deg", "forte"),
        ({"east_m": 90.0, "north_m": 120.0}, "east_m", "a 150 m dal sito"),
    ],
)
def test_what_warns(world, change, item, words):
    findings = check(changed(small_spec(world), **change), "mobile")
    assert findings.complete
    assert any(found.items == (item,) and words in found.message for found in findings.warnings), findings.warnings


@pytest.mark.parametrize(
    "change", [{"erp_w": 1222.0}, {"electrical_tilt_deg": 2.0, "electrical_tilt_max_deg": 10.0}, {"gain_dbi": 17.3}]
)
def test_what_does_not_warn(world, change):
    assert check(changed(small_spec(world), **change), "mobile").warnings == ()


def test_a_mobile_sites_own_link_is_judged_as_a_link(world):
    dish = changed(small_spec(world), technology="other", frequency_mhz=38_000.0, power_w=0.05, gain_dbi=44.0)
    assert check(changed(dish, pattern_id=None), "mobile").warnings == ()


def test_duplicates(world):
    (antenna,) = changed(small_spec(world), azimuth_deg=0.0).antennas
    twin = replace(antenna, azimuth_deg=360.0, carriers=antenna.carriers * 2)
    found = check(RadioSpec((antenna, twin)), "mobile").warnings
    assert [(each.antenna, each.carrier, each.items) for each in found] == [
        (1, None, ("label",)),
        (1, None, ("azimuth_deg",)),
        (1, 1, ("frequency_mhz",)),
    ]


def test_a_gain_with_no_unit_is_reported_once(world):
    data = world.pattern.read().replace(b"GAIN 17 dBi", b"GAIN 14.85")
    pattern = add_patterns(world.gestore_user, "nudo.msi", data).added[0]
    (antenna,) = changed(small_spec(world), pattern_id=pattern.pk).antennas
    spec = RadioSpec((antenna, replace(antenna, label="B", azimuth_deg=200.0)))
    (message,) = texts(check(spec, "mobile").warnings)
    assert message.startswith("Diagramma «nudo»: ")
    assert "dBd" in message


def test_differences_in_words(world):
    old = small_spec(world)
    assert differences(old, changed(old, height_m=27.5, power_w=60.0, alpha24=0.8, electrical_tilt_deg=None)) == [
        "Antenna «A»: altezza del centro elettrico da 25 m a 27,5 m.",
        "Antenna «A», portante 1 (1800 MHz): potenza in antenna da 40 W a 60 W; tilt elettrico ora manca (era 4°); "
        "α24 0,8 (prima mancava).",
        "Potenza totale in antenna: da 40 W a 60 W.",
    ]
    assert differences(old, changed(old, label="Nord")) == ["Antenna «Nord»: settore o nome da «A» a «Nord»."]


def test_order_and_spelling_out_the_patterns_gain_are_no_difference(world):
    spec = full_spec(world)
    shuffled = RadioSpec(tuple(replace(each, carriers=each.carriers[::-1]) for each in spec.antennas[::-1]))
    assert differences(spec, shuffled) == []
    assert differences(small_spec(world), changed(small_spec(world), gain_dbi=17.0)) == []


def test_removing_the_first_rows_does_not_shift_the_others(world):
    old = full_spec(world)
    new = RadioSpec((replace(old.antennas[1], carriers=old.antennas[1].carriers[1:]), old.antennas[2]))
    assert differences(old, new) == [
        "Antenna «Settore 2», portante 1 (773 MHz): tolta.",
        "Antenna «Settore 1»: tolta, con tutte le sue portanti.",
        "Potenza totale in antenna: da 660 W a 410 W.",
    ]
    added = differences(new, old)
    assert added[0].startswith("Antenna «Settore 1»: aggiunta (tipo di antenna «Pannello multibanda sintetico»; ")
    assert len(added) == 9


def test_every_item_shows_as_a_difference(world):
    old = small_spec(world)
    values = {"label": "Z", "model": "Z", "technology": "nr", "pattern_id": doubtful_pattern(world).pk}
    for name in {*AntennaSpec.__annotations__, *CarrierSpec.__annotations__} - {"carriers"}:
        assert differences(old, changed(old, **{name: values.get(name, 0.5)})), name


def test_filling_gaps_loses_nothing(world):
    spec = small_spec(world)
    assert not loses_values(RadioSpec(), spec)
    assert not loses_values(changed(spec, height_m=None, pattern_id=None), spec)
    assert loses_values(spec, changed(spec, power_w=41.0))
    assert loses_values(spec, changed(spec, height_m=None))
    assert loses_values(spec, RadioSpec(spec.antennas * 2))
