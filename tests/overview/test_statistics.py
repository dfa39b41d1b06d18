import io
from datetime import date

import openpyxl
import pytest

from apps.catasto.models import Site
from apps.dossiers.models import Dossier
from apps.risanamenti.models import Case
from tests.campaigns.builders import case_evaluation
from tests.pdfs import content_of
from tests.world import at, make_impianto


@pytest.fixture
def figures(world, api):
    def of(first_year, last_year):
        rows = api(world.tecnico).get("/api/v1/statistics/", {"first_year": first_year, "last_year": last_year}).json()
        return {(row["year"], row["province"]): row for row in rows}

    return of


def pick(row, *keys):
    return tuple(row[key] for key in keys)


def test_the_catasto_is_counted_as_it_was_on_the_last_day_of_each_year(world, figures):
    elsewhere = Site.objects.create(name="Altrove", comune=world.other_comune, **at())
    world.impianto  # noqa: B018  (mobile, 40 W, on air throughout)
    until_2021 = {"state": "superseded", "active_until": date(2021, 12, 31), "declared_power_w": 2000}
    make_impianto(world.site, world.gestore, "Radio", "radio", **until_2021)
    make_impianto(elsewhere, world.gestore, "TV", "tv", active_from=date(2021, 12, 31))
    make_impianto(elsewhere, world.gestore, "Solo proposta", "tv", state="proposed", declared_power_w=9000)

    rows = figures(2020, 2021)
    keys = ("sites", "mobile_impianti", "mobile_power_kw", "broadcast_impianti", "broadcast_power_kw")
    assert pick(rows[2020, None], *keys, "broadcast_unknown_power") == (1, 1, 0.04, 1, 2, 0)
    assert pick(rows[2021, None], *keys, "broadcast_unknown_power") == (2, 1, 0.04, 1, 0, 1)
    assert pick(rows[2021, "XB"], *keys) == (1, 0, 0, 1, 0)


def test_pareri_count_in_the_year_of_their_issue(world, figures):
    for days, outcome in ((10, "favourable"), (30, "negative"), (35, "prescriptions")):
        impianto = make_impianto(world.site, world.gestore, outcome, "mobile", state="proposed")
        Dossier.objects.create(
            gestore=world.gestore,
            comune=world.comune,
            impianto=impianto,
            configuration=impianto.configurations.get(),
            submitted_on=date(2020, 12, 28),
            received_on=date(2020, 12, 28),
            parere_on=date(2021, 2, 1),
            request_days=15,
            parere_days=30,
            tacit_consent_days=60,
            request_pauses_term=True,
            outcome=outcome,
            days_taken=days,
        )
    rows = figures(2020, 2021)
    keys = ("pareri", "mobile_pareri", "negative_pareri", "late_pareri", "mean_days")
    assert pick(rows[2020, "XA"], *keys) == (0, 0, 0, 0, None)
    assert pick(rows[2021, "XA"], *keys) == (3, 3, 1, 1, 25)


def test_a_comparison_under_another_regime_is_a_control_but_no_exceedance(world, figures):
    case_evaluation(world, purpose="request")
    case_evaluation(world, regime_id="l214-2023")
    Case.objects.create(site=world.site, opened_on=date(1999, 11, 1), state="adopted")

    keys = ("controls", "requested_controls", "exceedances", "risanamenti", "risanamenti_adopted", "risanamenti_closed")
    assert pick(figures(1999, 1999)[1999, "XA"], *keys) == (2, 1, 1, 1, 1, 0)


def test_the_spreadsheet_has_a_row_for_each_year_and_province(world, login):
    world.impianto  # noqa: B018
    response = login(world.tecnico).get("/statistiche/", {"dal": 2020, "al": 2020, "esporta": "xlsx"})
    rows = list(openpyxl.load_workbook(io.BytesIO(content_of(response))).active.values)
    assert [row[:3] for row in rows] == [("Anno", "Provincia", "Siti"), (2020, "XA", 1), (2020, "Totale", 1)]


def test_years_out_of_order_are_refused(world, login):
    assert "in ordine" in login(world.tecnico).get("/statistiche/", {"dal": 2021, "al": 2020}).text
