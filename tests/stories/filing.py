"""An isotropic FM antenna at 31.5 m, whose field is √(30·P) / d, and the API calls that take its dossiers along."""

from datetime import timedelta

from django.utils import timezone

from apps.campaigns.models import Campaign
from apps.campaigns.services.campaigns import create_campaign
from apps.campaigns.services.evaluations import evaluate
from apps.campaigns.services.points import point_at
from apps.campaigns.services.readings import set_broadband
from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec, RadioSpec
from apps.compliance.patterns import Cut, Pattern
from apps.dossiers.services import drafts
from apps.jobs.runner import run_all
from tests.campaigns.builders import add_carrier
from tests.campaigns.survey_builders import kit
from tests.dossiers.builders import change_draft, complete, submit
from tests.forecasts.builders import degrees, make_configuration, make_site, stored_pattern
from tests.pdfs import unprinted
from tests.world import once

MHZ = 100.0


def ago(days=0):
    return timezone.localdate() - timedelta(days)


@once
def whip(world):
    return stored_pattern(Pattern(Cut.flat(), Cut.flat(), 0.0, MHZ, "Stilo FM"))


def radio(world, power_w, carrier=None, **antenna):
    carriers = (
        CarrierSpec(MHZ, technology="fm", power_w=power_w, **{"pattern_id": whip(world).pk, **(carrier or {})}),
    )
    values = {"label": "A", "model": "Stilo", "size_m": 0.5, "height_m": 31.5, "azimuth_deg": 0.0, **antenna}
    return RadioSpec((AntennaSpec(**values, carriers=carriers),))


def station(world, power_w=2000, name="Radio A", site=None, **options):
    """On air since 2020, with nothing around it."""
    options = {"frequency_mhz": MHZ, "pattern": whip(world), "service": "radio", "technology": "fm", **options}
    return make_configuration(world, site or make_site(world), name=name, power_w=power_w, **options)


def measure(world, site, day, fields_vm=None, broadband_vm=None, north_m=100):
    """On a roof at the antenna's height, where only the limit of 20 V/m applies. `fields_vm` is by source's name."""
    point = point_at(*degrees(0, north_m), name="Tetto", place="accessible", floor_height_m=30)
    campaign = create_campaign(world.tecnico, Campaign(site=site, day=day), points=[point], instruments=kit(world))
    if broadband_vm:
        set_broadband(world.tecnico, point, {1.5: broadband_vm})
    for name, e_vm in (fields_vm or {}).items():
        add_carrier(world, point, name, MHZ, e_vm=e_vm)
    return evaluate(world.tecnico, Campaign.objects.get(pk=campaign.pk))


def file_change(world, impianto, spec, home_east_m=200, **options):
    user = impianto.gestore.users.first()
    draft = drafts.start_from_impianto(user, type(impianto).objects.get(pk=impianto.pk))
    draft = change_draft(user, draft, radio=spec.to_json(), address="Via di Prova 1")
    return submit(complete(user, draft, home_east_m), **options)


class Desk:
    """The API as each party to a dossier uses it."""

    def __init__(self, world, api):
        self.world, self.api = world, api

    def get(self, path):
        response = self.api(self.world.tecnico).get(f"/api/v1/{path}")
        assert response.status_code == 200, response.content
        return response.json()

    def send(self, user, path, method="post", refused=None, **body):
        with unprinted():
            response = getattr(self.api(user), method)(f"/api/v1/{path}/", body, format="json")
        assert response.status_code in ((refused,) if refused else (200, 201, 202, 204)), response.content
        run_all()
        return response.json() if response.content else None

    def parere(self, dossier):
        return self.get(f"dossiers/{dossier.pk}/parere/")

    def as_filed(self, dossier):
        decisive = self.decisive(dossier)
        return self.get(f"forecasts/{decisive['base']}/") if decisive["base"] else decisive

    def decisive(self, dossier):
        return self.get(f"forecasts/{self.parere(dossier)['forecast']}/")

    def _seen(self, dossier):
        shown = self.parere(dossier)
        return {"version": shown["version"], "forecast": shown["forecast"]}

    def write(self, dossier, **fields):
        return self.send(self.world.tecnico, f"dossiers/{dossier.pk}/parere", "patch", **self._seen(dossier), **fields)

    def recompute(self, dossier):
        self.send(self.world.tecnico, f"dossiers/{dossier.pk}/parere/reassess")
        return self.parere(dossier)

    def prescribe(self, dossier, **change):
        base = self.as_filed(dossier)["id"]
        self.send(self.world.tecnico, f"forecasts/{base}/variants", **change)
        variant = max(each["id"] for each in self.get(f"forecasts/?base={base}")["results"])
        self.send(self.world.tecnico, f"forecasts/{variant}/prescribe")

    def issue(self, dossier, **options):
        return self.send(
            self.world.responsabile, f"dossiers/{dossier.pk}/parere/issue", **self._seen(dossier), **options
        )

    def put_on_air(self, dossier):
        self.send(self.world.comune_user, f"dossiers/{dossier.pk}/authorise", day=str(ago()), reference="7/A")
        self.send(dossier.gestore.users.first(), f"dossiers/{dossier.pk}/activate", day=str(ago()))

    def limit(self, configuration, factor=0.512, day=None, applied=True):
        body = {"configuration": configuration.pk, "factor": factor, "reference": "Ordinanza n. 12"}
        limit = self.send(self.world.tecnico, "power-limits", imposed_on=str(day or ago(20)), **body)
        if applied:
            self.send(self.world.tecnico, f"power-limits/{limit['id']}/apply", day=str(day or ago(15)))
        return limit["id"]
