"""The campaign pages, as a technician uses them."""

import html
from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils.html import strip_tags

from apps.campaigns import panels
from apps.campaigns.models import Campaign, Evaluation
from apps.campaigns.services.entry import readings_mark
from apps.campaigns.services.evaluations import evaluate
from apps.campaigns.services.readings import save_narrowband, set_broadband
from apps.jobs.runner import run_all
from apps.overview.demo import campaigns as demo
from apps.overview.demo.region import build_region
from tests.campaigns import builders
from tests.cases import CASE_1, GUIDELINE_CASES


@pytest.fixture
def client(world, login):
    return login(world.tecnico)


def url(name, row=None):
    return reverse(f"campaigns:{name}", args=[row.pk] if row else [])


def text(response):
    assert response.status_code == 200
    return " ".join(html.unescape(strip_tags(response.content.decode())).split())


def sheet(client, point):
    """What the browser would send if nothing were touched."""
    form = client.get(url("point", point)).context["form"]
    return {field.name: "" if field.value() is None else field.value() for field in form if "nROW" not in field.name}


def test_from_a_new_campaign_to_the_cuts(world, client):
    site = builders.make_site(world)
    assert f'value="{site.pk}" selected' in client.get(url("create"), {"site": site.pk}).content.decode()
    data = {"site": site.pk, "day": "1999-10-01", "purpose": "control", "technicians": [world.tecnico.pk]}
    assert "Aggiungi il primo punto" in text(client.post(url("create"), data, follow=True))
    campaign = Campaign.objects.get()
    assert "Nessuna misura" in text(
        client.post(url("point-create", campaign), {"name": "P1", "place": "accessible"}, follow=True)
    )
    client.post(url("import", campaign), {"text": CASE_1.csv(), "existing": "refuse"})
    assert "In coda" in text(client.post(url("evaluate", campaign), follow=True))
    assert "In coda" in text(client.get(url("detail", campaign)))
    run_all()
    page = text(client.get(url("evaluation", Evaluation.objects.get())))
    assert "3 sorgenti devono ridurre la potenza" in page
    assert "Radio FM 2 23,00 0,3506 4,56 13,61" in page
    assert "Superamento1,903" in text(client.get(url("list"), {"verdict": "exceeded"}))
    assert "Nessun risultato" in text(client.get(url("list"), {"verdict": "compliant"}))
    assert b"1,903" in b"".join(client.get(url("list"), {"esporta": "csv"}))


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ({"E-110": "1", "E-190": "1,4"}, "Serve la terza misura, a 1,50 m"),
        ({"E-110": "1", "E-190": "1,3"}, "Conforme"),
        ({"E-110": "3,1", "E-190": "3,1"}, "banda stretta è consigliata"),
        ({"E-110": "4,6", "E-190": "4,6"}, "Serve l'analisi in banda stretta"),
        ({"n0-frequency_mhz": "100", "n0-e_vm": "7"}, "Superamento"),
        ({"n0-e_vm": "7"}, "Manca la frequenza"),
        ({"E-110": "1.500"}, "E a 1,10 m"),
    ],
)
def test_the_sheet_says_at_once_what_is_needed_and_saves_nothing(typed, said, world, client):
    point = builders.add_point(world, builders.make_campaign(world), place="dwelling")
    assert said in text(client.post(url("point-advice", point), sheet(client, point) | typed))
    assert not point.broadband.exists() and not point.narrowband.exists()


def test_the_sheet_adds_edits_and_deletes_in_one_save(world, client):
    point = builders.point(world)
    first, second, third = point.narrowband.all()[:3]
    point.narrowband.filter(pk=third.pk).update(e_vm=1 / 3)
    typed = {"E-110": "", "E-150": "26,5", f"r{first.pk}-e_vm": "13,5", f"r{second.pk}-delete": "on"}
    typed |= {f"r{third.pk}-alpha24": "0,5", "n7-source": first.source_id, "n7-frequency_mhz": "90", "n7-e_vm": "2"}
    response = client.post(url("point", point), sheet(client, point) | typed | {"next": ""})
    assert response.url == url("point-create", point.campaign)
    assert dict(point.broadband.values_list("height_m", "value")) == {1.9: 28, 1.5: 26.5}
    assert dict(point.narrowband.values_list("frequency_mhz", "e_vm")) == {
        89: 13.5,
        599.25: 1 / 3,
        944: 0.18,
        948: 0.18,
        90: 2,
    }
    assert "Da rivalutare" in text(client.get(url("detail", point.campaign)))
    assert "Valutazione non aggiornata" in text(client.get(url("evaluation", builders.evaluation(world))))


def test_a_refused_sheet_keeps_the_typing_and_stores_none_of_it(world, client):
    point = builders.add_point(world, builders.make_campaign(world))
    typed = {"E-110": "3,21", "n0-frequency_mhz": "17.500", "n0-e_vm": "4,56"}
    page = client.post(url("point", point), sheet(client, point) | typed).content.decode()
    assert all(f'value="{value}"' in page for value in typed.values())
    assert not point.broadband.exists()


def test_a_sheet_sent_twice_is_stored_once(world, client):
    point = builders.add_point(world, builders.make_campaign(world))
    data = sheet(client, point) | {"E-110": "3", "n0-frequency_mhz": "100", "n0-e_vm": "3"}
    client.post(url("point", point), data)
    assert "non è stata ripetuta" in text(client.post(url("point", point), data, follow=True))
    assert point.narrowband.count() == 1


def test_a_colleagues_readings_are_not_overwritten_unseen(world, client):
    point = builders.add_point(world, builders.make_campaign(world))
    data = sheet(client, point) | {"E-110": "3"}
    set_broadband(world.responsabile, point, {1.1: 4.4})
    builders.add_carrier(world, point, None, 100, e_vm=1)
    refused = client.post(url("point", point), data)
    assert "Ora risulta: E a 1,10 m: 4,4 V/m" in text(refused)
    assert point.broadband.get().value == 4.4
    assert refused.context["form"]["seen"].value() == readings_mark(point)
    client.post(url("point", point), data | {"seen": readings_mark(point)})
    assert (point.broadband.get().value, point.narrowband.count()) == (3, 1)


def test_a_refused_paste_names_the_row_and_comes_back(world, client):
    campaign = builders.make_campaign(world)
    builders.add_point(world, campaign)
    page = text(client.post(url("import", campaign), {"text": "Radio A;89;14\nRadio B;95;tanto", "existing": "refuse"}))
    assert "riga 2" in page and "Radio A;89;14" in page


def test_a_carrier_is_extrapolated_and_matched_from_its_pages(world, client):
    campaign = builders.make_campaign(world, date(2025, 1, 1), world.impianto.site)
    reading = builders.add_point(world, campaign, rows=[(None, 1800, 0.13), (None, 103, 1)]).narrowband.first()
    assert "nessun impianto dichiara: 1" in text(client.get(url("detail", campaign)))
    assert client.get(url("match", campaign)).context["form"][f"m{reading.pk}"].value() == str(world.impianto.pk)
    client.post(url("match", campaign), {f"m{reading.pk}": world.impianto.pk})
    reading.refresh_from_db()
    data = {"version": reading.version, "source": reading.source_id, "frequency_mhz": "1800", "e_vm": "0,13"}
    data |= {"scaling": "lte", "bandwidth_mhz": "10", "boost": "1", "pilot_share": "0,1"}
    page = text(client.post(url("carrier-edit", reading), data, follow=True))
    assert "n_RS = 600: numero di sottoportanti; fonte: tabella, per una banda di 10 MHz" in page
    assert "3,18 V/m" in page


def test_the_help_on_places_follows_the_law_of_the_day(world, client):
    def help_on(day):
        return text(client.get(url("point-create", builders.make_campaign(world, day))))

    assert "conta anche il tetto" in help_on(date(2005, 1, 1))
    assert "solo da copertura" in help_on(date(2015, 1, 1)) and "2 m²" not in help_on(date(2015, 1, 1))
    assert "almeno 2 m² ed è profonda almeno 1,4 m" in help_on(date(2018, 1, 1))


def test_a_batch_from_the_list_takes_only_its_filter(world, client):
    old, _new = builders.case_campaign(world), builders.case_campaign(world, day=date(2020, 1, 1))
    client.post(url("evaluate-many") + "?day_to=2000-01-01")
    run_all()
    assert Evaluation.objects.get().campaign == old


def test_names_stay_text(world, client):
    name = '<img src=x onerror="alert(1)">'
    campaign = builders.make_campaign(world, title=name, notes=name)
    point = builders.add_point(world, campaign, name, rows=[(name, 100, 30)], description=name)
    evaluation = evaluate(world.tecnico, campaign)
    builders.add_point(world, campaign, name + "2")
    pages = [("list",), ("detail", campaign), ("point", point), ("evaluation", evaluation), ("match", campaign)]
    for page in [*pages, ("point-create", campaign), ("import", campaign), ("point-delete", point)]:
        content = client.get(url(*page)).content.decode()
        assert "img src=x" in content and "<img src=x" not in content, page


def test_pages_make_a_fixed_number_of_queries(world, client):
    campaign = builders.case_campaign(world)

    def queries():
        evaluation = evaluate(world.tecnico, campaign)
        counts = []
        for page in (("list",), ("detail", campaign), ("point", campaign.points.first()), ("evaluation", evaluation)):
            address = url(*page)
            with CaptureQueriesContext(connection) as captured:
                text(client.get(address))
            counts.append(len(captured))
        return counts

    set_broadband(world.tecnico, campaign.points.first(), {1.1: 27})
    few = queries()
    for number in range(3):
        builders.case_evaluation(world)
        builders.add_point(world, campaign, f"Q{number}", broadband={1.1: 1}, rows=[(f"Radio {number}", 100, 30)])
        builders.add_carrier(world, campaign.points.first(), f"Radio {number}", 100, e_vm=1)
    assert queries() == few


def test_the_demo_holds_the_guidelines_cases_and_leaves_work_waiting(db):
    region = build_region()
    demo.build(region)
    built = demo.demo_campaigns()
    for campaign, case in zip((built.case_1, built.case_2, built.case_3), GUIDELINE_CASES, strict=True):
        evaluation = campaign.evaluation
        assert (evaluation.regime_id, evaluation.findings.points[0].gaps) == ("dm381-1998", ())
        fields = {cut.name: cut.fields[0].e_after_vm for cut in evaluation.plan.cuts}
        assert [fields[name] for name in case.names] == pytest.approx(case.fields_after_vm, abs=5e-4)
    assert (built.today.evaluation.regime_id, built.today.evaluation.verdict) == ("l214-2023", "compliant")
    waiting = {panel.title: panel for panel in panels.waiting_for(region.tecnico)}
    assert demo.IN_PROGRESS in [line.label for line in waiting["Campagne da completare e valutare"].lines]
    assert waiting["Superamenti accertati negli ultimi 90 giorni"].total == 3
    assert list(panels.waiting_for(region.comune_user)) == []
    assert list(panels.at_site(region.comune_user, built.case_1.site_id)) == []


def test_one_carriers_factors_replace_those_chosen_at_other_points_only_on_request(world, client):
    campaign = builders.make_campaign(world)
    first = builders.add_point(world, campaign, "P1", rows=[("A", 935, 3)]).narrowband.get()
    other = builders.add_point(
        world, campaign, "P2", rows=[("A", 935, 2), ("A", 940, 2), ("B", 935, 2), (None, 935, 1)]
    )
    assert "Stessa sorgente e stessa frequenza in: P2." in text(client.get(url("carrier-edit", first)))
    data = {"source": first.source_id, "frequency_mhz": "935", "e_vm": "3", "scaling": "gsm", "gsm_carriers": "4"}

    def counts_after(**more):
        first.refresh_from_db()
        assert client.post(url("carrier-edit", first), {**data, **more, "version": first.version}).status_code == 302
        return list(other.narrowband.values_list("e_vm", "gsm_carriers"))

    own = other.narrowband.first()
    own.scaling, own.gsm_carriers = "gsm", 2
    save_narrowband(world.tecnico, own)
    assert counts_after() == [(2, 2), (2, None), (2, None), (1, None)]
    assert counts_after(everywhere="on") == [(2, 4), (2, None), (2, None), (1, None)]
