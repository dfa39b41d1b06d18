"""A risanamento driven through the API, for the stories about orders.

Three radios give 18, 12 and 9 V/m at an accessible point, whose limit is 20 V/m. All figures are worked out here from
Allegato C, and none comes from the engine.
"""

import math

from django.core.files.uploadedfile import SimpleUploadedFile

from apps.campaigns.models import Campaign
from apps.campaigns.services.evaluations import evaluate
from tests.campaigns.builders import add_carrier
from tests.campaigns.survey_builders import kit
from tests.pdfs import content_of, read_unprinted, unprinted
from tests.risanamenti.builders import SIGNED, measured, today

MHZ = {"Radio A": 89, "Radio B": 95, "Radio C": 101}
FIRST_VM = {"Radio A": 18.0, "Radio B": 12.0, "Radio C": 9.0}
WATTS = {"Radio A": 1000.0, "Radio B": 7777.0, "Radio C": 3333.0}


def alpha(*fields_vm):
    """Allegato C's common factor, where no source is negligible and none exceeds alone."""
    return 0.8 / sum((e_vm / 20) ** 2 for e_vm in fields_vm)


ALPHA = alpha(*FIRST_VM.values())  # 0.58288
ORDERED_VM = {name: e_vm * math.sqrt(ALPHA) for name, e_vm in FIRST_VM.items()}  # 13.74, 9.16, 6.87
ORDERED_W = {name: math.floor(10 * watts * ALPHA) / 10 for name, watts in WATTS.items()}  # 582.8, 4533.0, 1942.7


def rows_of(fields_vm):
    return [(name, MHZ[name], e_vm) for name, e_vm in fields_vm.items()]


class Proceedings:
    """One site's case, with a client for each party. `round` is the id of the round being worked on."""

    def __init__(self, world, api, fields_vm=FIRST_VM):
        self.world = world
        users = (world.responsabile, world.comune_user, world.gestore_user, world.other_gestore_user)
        self.arpa, self.comune, self.alfa, self.beta = map(api, users)
        self.campaign = measured(world, rows_of(fields_vm), WATTS)
        self.open(self.campaign)

    def get(self, path, client=None, **query):
        response = (client or self.arpa).get(f"/api/v1/{path}/", query)
        assert response.status_code == 200, response.content
        body = response.json()
        return body["results"] if isinstance(body, dict) and "results" in body else body

    def post(self, path, client=None, *, status=None, **body):
        kind = "multipart" if "signed_copy" in body else "json"
        with unprinted():
            response = (client or self.arpa).post(f"/api/v1/{path}/", body, format=kind)
        assert response.status_code in ([status] if status else [200, 201]), response.content
        return response.json()

    def text(self, document, client=None):
        """The words of the copy of a document that this client gets."""
        return read_unprinted(content_of((client or self.arpa).get(f"/api/v1/documents/{document}/pdf/")))[0]

    @property
    def path(self):
        return f"risanamento-rounds/{self.round}"

    def open(self, campaign):
        self.case = self.post("risanamenti", evaluation=evaluate(self.world.tecnico, campaign).pk)["id"]
        self._follow()

    def _follow(self):
        self.round = self.get("risanamento-rounds", case=self.case)[-1]["id"]

    def issue(self, **body):
        seen = self.get(self.path)
        return self.post(f"{self.path}/issue", evaluation=seen["evaluation"], version=seen["version"], **body)

    def adopt(self, number="12", **body):
        signed = SimpleUploadedFile("o.pdf", SIGNED)
        body = {"order": self.get(self.path)["order"], "number": number, "day": today(), **body}
        return self.post(f"{self.path}/adopt", self.comune, signed_copy=signed, **body)

    def ordered(self, number="12", **body):
        """Issue, adopt and notify."""
        self.issue(**body)
        self.adopt(number, notified_on=today())
        return self

    def obligations(self, client=None, round=None):
        rows = self.get("risanamento-obligations", client, case=self.case)
        return {each["name"]: each for each in rows if each["round"] == (round or self.round)}

    def declared(self):
        """Every gestore declares that it now runs at its allowed power."""
        for each in self.obligations().values():
            body = {"day": str(today()), "power_w": each["allowed_power_w"], "declaration": "Nota n. 1"}
            self.post(f"risanamento-obligations/{each['id']}/complete", **body)
        return self

    def recheck(self, a_vm, b_vm, c_vm, uncertainty_db=None):
        campaign = Campaign.objects.get(pk=self.post(f"{self.path}/recheck", day=str(today()))["recheck_campaign"])
        campaign.instruments.set(kit(self.world))
        campaign.points.update(narrowband_uncertainty_db=uncertainty_db)
        for name, mhz, e_vm in rows_of(dict(zip(MHZ, (a_vm, b_vm, c_vm), strict=True))):
            add_carrier(self.world, campaign.points.get(), name, mhz, e_vm=e_vm)
        self.evaluation = evaluate(self.world.tecnico, Campaign.objects.get(pk=campaign.pk))
        return self

    def conclude(self, **body):
        answer = self.post(f"{self.path}/conclude", evaluation=self.evaluation.pk, **body)
        self._follow()
        return answer

    def plan(self, which="plan", client=None):
        """Each source's row of a plan, with its fields at the only point."""
        plan = self.get(f"{self.path}/{which}", client)
        fields = {each["name"]: each for each in plan["points"][0]["sources"]}
        return {each["name"]: each | fields[each["name"]] for each in plan["sources"]}
