"""Other kinds of filing in the demo's town: a SCIA that came by PEC, a notice that is fine, and one that matters."""

from datetime import timedelta

from django.utils import timezone

from apps.accounts import audit
from apps.accounts.models import Gestore
from apps.catasto.models import AntennaPattern, Impianto, Service
from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec, RadioSpec
from apps.common.fields import Upload
from apps.compliance.synthetic_patterns import sector_panel
from apps.dossiers.models import Draft
from apps.dossiers.rules.procedures import Procedure
from apps.dossiers.services import drafts, entry, filing
from apps.dossiers.snapshots.own_measurements import OwnMeasurement
from apps.overview.demo.dossiers import stand_in_map
from apps.overview.demo.radio import mobile_spec, synthetic_pattern
from apps.overview.demo.region import Region
from apps.overview.demo.town import declared_at


def build(region: Region) -> None:
    """File the three. Their forecasts are left in the queue, for the next story to run."""
    _scia(region)
    _link(region)
    _temporary(region)


def _scia(region: Region) -> None:
    today, user = timezone.localdate(), region.gestore_users["epsilon"]
    cover = Draft(gestore=user.gestore, procedure=Procedure.SCIA, protocol="0417")
    cover.filed_on, cover.received_on = today - timedelta(6), today - timedelta(4)
    files = [Upload("scia.pdf", stand_in_map("SCIA fittizia"))]
    draft = entry.enter_pec(region.tecnico, cover, Impianto.objects.get(name="Epsilon Campanile"), files)
    draft.radio = mobile_spec(user, height_m=27, azimuths_deg=(60, 180, 300), power_factor=0.8).to_json()
    draft.address, draft.engineer = "Via del Campanile Finto", "Studio tecnico fittizio"
    draft.own_measurements = [OwnMeasurement("Sagrato", today - timedelta(20), 0.9, 1.5).to_json()]
    drafts.save_draft(region.tecnico, draft)
    filing.submit(region.tecnico, draft, draft.version)


def _link(region: Region) -> None:
    user = region.gestore_users["zeta"]
    dish = sector_panel(gain_dbi=30, frequency_mhz=18000, horizontal_beamwidth_deg=10, vertical_beamwidth_deg=4)
    pattern = synthetic_pattern(user, dish, "Parabola sintetica 18 GHz")
    carrier = CarrierSpec(frequency_mhz=18000, technology="other", power_w=0.25, pattern_id=pattern.pk)
    antenna = AntennaSpec("1", "Parabola", size_m=0.3, height_m=28, azimuth_deg=270, carriers=(carrier,))
    draft = Draft(
        procedure=Procedure.AUTOCERTIFICAZIONE,
        name="Zeta Ponente",
        service=Service.LINK,
        radio=RadioSpec((antenna,)).to_json(),
        radiating_area_m2=0.07,
        **declared_at(region, -400, -120, "Via di Ponente Finta"),
    )
    drafts.save_draft(user, draft)
    filing.submit(user, draft, draft.version)


def _temporary(region: Region) -> None:
    """Its gestore has no login. An impianto nearby has no radio data, so the forecast cannot clear it."""
    gestore = audit.save(region.tecnico, Gestore(name="Mobile Eta (fittizia)", pec="eta@pec.example"))
    panel = AntennaPattern.objects.get(gestore=None, name=sector_panel().name)
    carrier = CarrierSpec(frequency_mhz=1800, technology="lte", power_w=20, pattern_id=panel.pk)
    antenna = AntennaSpec("1", "Pannello", size_m=1.3, height_m=18, azimuth_deg=150, carriers=(carrier,))
    draft = Draft(
        gestore=gestore,
        procedure=Procedure.TEMPORANEO_7_GIORNI,
        name="Eta Festa del Borgo",
        service=Service.MOBILE,
        radio=RadioSpec((antenna,)).to_json(),
        ends_on=timezone.localdate() + timedelta(6),
        **declared_at(region, 1260, -900, "Prato della Festa Finta"),
    )
    drafts.save_draft(region.tecnico, draft)
    filing.submit(region.tecnico, draft, draft.version, protocol="0431")
