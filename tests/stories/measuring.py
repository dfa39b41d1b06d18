"""A technician's script for the stories about measurements."""

from apps.campaigns.models import Evaluation
from apps.campaigns.services.reports import issue_report
from tests.campaigns.builders import make_site
from tests.campaigns.survey_builders import kit
from tests.campaigns.test_api import Agency
from tests.pdfs import read_unprinted, unprinted
from tests.world import make_impianto

LTE = {"scaling": "lte", "bandwidth_mhz": 20, "boost": 1, "factors_origin": "nota n. 7"}  # × √1200 = 34.641


class Technician(Agency):
    """One site, whose only impianto is the 462 W «SRB» unless `services` gives others by name."""

    def __init__(self, world, api, services=None):
        super().__init__(api(world.tecnico))
        self.world, self.site = world, make_site(world)
        self.impianti = {
            name: make_impianto(self.site, world.gestore, name, service, declared_power_w=462).pk
            for name, service in ({"SRB": "mobile"} if services is None else services).items()
        }

    def campaign(self, day="2025-03-10", place="dwelling"):
        """The ids of a new campaign and of its one point."""
        instruments = [each.pk for each in kit(self.world)]
        campaign = self.create("campaigns", site=self.site.pk, day=day, instruments=instruments)["id"]
        return campaign, self.point(campaign, "P1", place)

    def point(self, campaign, name, place="dwelling"):
        return self.create("campaign-points", campaign=campaign, name=name, place=place)["id"]

    def source(self, campaign, name="SRB"):
        listed = self("get", f"campaign-sources/?campaign={campaign}")["results"]
        return next(each for each in listed if each["display_name"] == name)

    def change(self, path, row, **fields):
        return self("patch", f"{path}/{row['id']}/", version=self("get", f"{path}/{row['id']}/")["version"], **fields)

    def read(self, campaign, point, e_vm, source="SRB", frequency_mhz=1845, **fields):
        source = source and self.source(campaign, source)["id"]
        return self.create(
            "narrowband-readings", point=point, source=source, frequency_mhz=frequency_mhz, e_vm=e_vm, **fields
        )

    def paste(self, campaign, text, expect=201, **options):
        return self("post", f"campaigns/{campaign}/narrowband/", expect, text=text, **options)

    def probe(self, point, e_vm):
        return self.create("broadband-readings", point=point, height_m=1.5, value=e_vm)

    def finding(self, point):
        return self("get", f"campaign-points/{point}/finding/")

    def rapporto(self, campaign):
        """The text of the rapporto di misura, issued on a new evaluation."""
        evaluation = Evaluation.objects.get(pk=self.evaluate(campaign)["id"])
        with unprinted():
            report = issue_report(self.world.responsabile, evaluation)
        return " ".join(read_unprinted(report.document.copies.get().read())[0].split())
