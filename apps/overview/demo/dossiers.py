"""Three dossiers in the demo's town: a draft, one whose parere is ready to issue, and one that waits for the Comune."""

import io

from apps.accounts.models import User
from apps.catasto.forms.positions import POSITION_FIELDS
from apps.catasto.models import Service, Site
from apps.catasto.snapshots.radio_spec import RadioSpec
from apps.common.fields import Upload
from apps.dossiers.display.working_parere import working_parere
from apps.dossiers.models import Dossier, Draft, DraftPlace, MapContent, Opinion
from apps.dossiers.services import drafts, filing, pareri, review, surroundings
from apps.dossiers.services.overrulings import doubts_of, overrule
from apps.forecasts.services.variants import prescribe, request_variant
from apps.forecasts.snapshots.question import Change
from apps.formats.geo.coordinates import LocalFrame
from apps.jobs.runner import run_all
from apps.overview.demo.radio import mobile_spec
from apps.overview.demo.region import Region
from apps.overview.demo.town import plot


def stand_in_map(caption: str = "Mappa fittizia") -> bytes:
    """An A2 sheet with a circle of 300 m at 1:1500, and nothing real on it."""
    from PIL import Image, ImageDraw

    sheet = Image.new("L", (1191, 1684), "white")  # one pixel to a point
    pen = ImageDraw.Draw(sheet)
    pen.circle((595, 842), 567, outline="black", width=2)
    pen.circle((595, 842), 6, fill="black")
    pen.text((595, 130), caption, font_size=48, anchor="mm")
    file = io.BytesIO()
    sheet.save(file, "PDF", resolution=72, creationDate=None, modDate=None)
    return file.getvalue()


def _draft(user: User, site: Site, name: str, spec: RadioSpec) -> Draft:
    place = {field: getattr(site, field) for field in (*POSITION_FIELDS, "comune", "address", "ground_altitude_m")}
    place |= {field: place[field].replace(".", ",") for field in ("filed_north", "filed_east")}
    return drafts.save_draft(user, Draft(name=name, service=Service.MOBILE, radio=spec.to_json(), **place))


def _place(user: User, draft: Draft, name: str, east_m: float, north_m: float, **fields: object) -> None:
    assert draft.position
    north, east = (
        f"{each:.6f}".replace(".", ",") for each in LocalFrame(*draft.position).to_geographic(east_m, north_m)
    )
    surroundings.save_place(user, DraftPlace(draft=draft, name=name, filed_north=north, filed_east=east, **fields))


def _submit(user: User, draft: Draft) -> Dossier:
    draft.refresh_from_db()
    draft = surroundings.save_map(user, draft, Upload("mappa.pdf", stand_in_map()), MapContent.values)
    return filing.submit(user, draft, draft.version)


def build(region: Region) -> None:
    """Create a draft, a dossier whose parere is issued, and one whose parere is ready to issue."""
    delta, epsilon = region.gestore_users["delta"], region.gestore_users["epsilon"]
    _draft(delta, plot(region, 2), "Delta Borgo Nuovo", mobile_spec(delta, azimuths_deg=(90, 210, 330)))

    draft = _draft(delta, plot(region, 0), "Delta Campo sportivo", mobile_spec(delta))
    _place(delta, draft, "Asilo nido Inventato", -70, 45, floors=1, sensitive=True)
    _place(delta, draft, "Villette Presunte", 60, -80, floors=2, under_construction=True)
    by_the_school = _submit(delta, draft)
    review.take_charge(region.tecnico, by_the_school)
    declared = by_the_school.latest_version().places.values_list("pk", flat=True)
    review.review_places(region.tecnico, by_the_school, list(declared), accept=True)
    remark = "Vicino a una scuola e a un asilo: si chiede di misurare il campo nei loro cortili dopo l'attivazione."
    review.add_opinion(region.asl_user, by_the_school, Opinion.Stance.REMARKS, remark)

    draft = _draft(epsilon, plot(region, 1), "Epsilon Torre", mobile_spec(epsilon, azimuths_deg=(90, 210, 330)))
    _place(epsilon, draft, "Palazzina Supposta", -30, 70, floors=4, under_construction=True)
    by_the_tower = _submit(epsilon, draft)
    run_all()

    for dossier in (by_the_school, by_the_tower):
        if (doubts := doubts_of(dossier)).open:
            overrule(region.tecnico, dossier, "La previsione valuta anche i luoghi non dichiarati.", doubts.mark)

    working = working_parere(by_the_school)
    working.draft.further_prescriptions = "Dopo l'attivazione il gestore consente le misure nei cortili delle scuole."
    text = pareri.save_parere(region.tecnico, working.draft, working.decisive.pk)
    pareri.issue_parere(region.responsabile, by_the_school, text.version, working.decisive.pk, conflict_seen=True)

    review.take_charge(region.tecnico, by_the_tower)
    exceeding = working_parere(by_the_tower).forecast
    request_variant(region.tecnico, exceeding, Change(antennas=(0,), power_factor=0.5))
    run_all()
    prescribe(region.tecnico, exceeding.variants.get())
    working = working_parere(by_the_tower)
    working.draft.ready = True
    pareri.save_parere(region.tecnico, working.draft, working.decisive.pk)
