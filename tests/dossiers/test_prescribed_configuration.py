"""A prescription makes a new configuration, and the filed one stays as it was."""

import pytest
from django.urls import reverse
from django.utils import timezone

from apps.dossiers.display.working_parere import working_parere
from apps.dossiers.services import decisions, pareri
from apps.forecasts.selectors.staleness import changes_since
from apps.forecasts.services.assessments import latest_forecast
from tests.dossiers.builders import OVER_W, fresh, issue, make_dossier, prescribe_change
from tests.forecasts.builders import assessed


@pytest.fixture
def prescribed(world):
    """5,000 W filed, and 2,000 W prescribed."""
    assert world.comune_user
    dossier = make_dossier(world, OVER_W)
    prescribe_change(world, dossier, power_factor=0.4, band_mhz=900)
    issue(world, dossier)
    return fresh(dossier)


def test_the_prescribed_one_goes_on_air_and_the_filed_one_is_kept(world, client, prescribed):
    filed, today = prescribed.latest_version().configuration, timezone.localdate()
    forecast = latest_forecast(filed)
    assert latest_forecast(prescribed.configuration) == forecast and changes_since(forecast) == []
    assert forecast.dossier == prescribed
    decisions.authorise(world.comune_user, prescribed, today, "12/A")
    on_air = decisions.notify_activation(world.gestore_user, prescribed, today).configuration
    states = [(each.state, each.total_power_w()) for each in map(fresh, (filed, on_air))]
    assert states == [("discarded", 5000), ("active", 2000)] and on_air.filed_as == filed

    client.force_login(world.tecnico)
    link = reverse("catasto:configuration-radio", args=[on_air.pk])
    assert link in client.get(reverse("catasto:configuration-radio", args=[filed.pk])).text
    assert "Impianti attivati da misurare" in client.get("/").text
    again = assessed(world, on_air)
    assert (again.spec.total_power_w, again.decisive.spec.total_power_w) == (5000, 2000)


def test_a_corrected_parere_amends_the_prescribed_one(world, prescribed):
    pareri.start_correction(world.tecnico, prescribed, "Margine insufficiente")
    prescribe_change(world, prescribed, power_factor=0.2)
    assert working_parere(fresh(prescribed)).obstacles == []
    issue(world, prescribed)
    rows = prescribed.impianto.configurations.order_by("pk")
    assert [each.total_power_w() for each in rows] == [5000, 1000]
    assert [each.text for each in rows[1].prescriptions.filter(lifted_on=None)] == [
        "Antenna «A»: potenza in antenna non superiore a 1000 W in tutto."
    ]
