"""The product's work, done through the API: one sound request for every operation, in an order in which each succeeds.

A walk names the resources that it covers. `go(role, method, path, *ids, body=…)` is a `Prober`.
"""

from datetime import date, timedelta

from django.urls import reverse
from django.utils import timezone

from apps.accounts.models import AuditEvent, Gestore
from apps.campaigns.models import Campaign
from apps.campaigns.services.evaluations import evaluate
from apps.common.fields import Upload
from apps.documents.models import Message
from apps.dossiers.models import Dossier, Draft, MapContent
from apps.forecasts.services.batches import start_batch
from apps.privacy.models import Access, FileReview
from apps.risanamenti.models import Round
from tests.campaigns import survey_builders as survey
from tests.campaigns.builders import add_carrier
from tests.campaigns.past_builders import past_row, past_table
from tests.catasto import builders as catasto
from tests.catasto.builders import prescription
from tests.catasto.radio_builders import doubtful_file, small_spec
from tests.documents.builders import document, message, published
from tests.dossiers import builders as dossiers
from tests.forecasts import builders as forecasts
from tests.formats.patterns.writers import zipped
from tests.formats.test_comuni import TEXT as ISTAT_LIST
from tests.pdfs import blank_pdf
from tests.risanamenti import builders as cases
from tests.world import make_comune

TECNICO, RESPONSABILE, ADMINISTRATOR = "tecnico", "responsabile", "administrator"
GESTORE, COMUNE, ASL = "gestore_user", "comune_user", "asl_user"
HERE = dossiers.filed_at(30, 30)
WALKS = {}


def covers(resources):
    def register(walk):
        WALKS[walk] = resources.split()
        return walk

    return register


def today(days=0):
    return str(timezone.localdate() + timedelta(days))


def pdf():
    return Upload("atto.pdf", blank_pdf("atto"))


@covers("index agency audit-events bodies comuni gestori users order-wording parere-wording")
def directory(world, go):
    go.afterwards = lambda: go.open(reverse("overview:home"))
    version = go(ADMINISTRATOR, "get", "agency/")["version"]
    go(ADMINISTRATOR, "patch", "agency/", body={"version": version, "lte_reference_signals": [[5, 300]]})
    go(ADMINISTRATOR, "put", "agency/logo/", body={"file": Upload("logo.png", survey.picture())})
    go(TECNICO, "get", "agency/logo/")
    go(ADMINISTRATOR, "delete", "agency/logo/")
    go(TECNICO, "get", "")
    names = {"province_code": "XA", "province_name": "Provincia XA", "region_name": "Regione di prova"}
    comune = go.record(ADMINISTRATOR, "comuni", {"name": "Nuovo", "istat_code": "900002", **names})
    go(ADMINISTRATOR, "post", "comuni/import-istat/", body={"file": Upload("istat.csv", ISTAT_LIST.encode())})
    addresses = Upload("pec.csv", b"codice ISTAT;PEC\n900002;nuovo@pec.example.org\n")
    go(ADMINISTRATOR, "post", "comuni/import-pec/", body={"file": addresses})
    go.record(ADMINISTRATOR, "bodies", {"kind": "asl", "name": "ASL nuova", "comuni": [comune]})
    go.record(ADMINISTRATOR, "gestori", {"name": "Gestore Gamma"})
    user = go.record(ADMINISTRATOR, "users", {"username": "nuovo", "name": "Nuovo", "role": "tecnico"})
    go(ADMINISTRATOR, "post", "users/{id}/invite/", user)
    go.read(TECNICO, "users")
    go.read(TECNICO, "audit-events", AuditEvent.objects.first().pk)
    wording = go(TECNICO, "get", "order-wording/")
    go(RESPONSABILE, "put", "order-wording/", body=wording | {"texts": dict([wording["texts"].popitem()])})
    version = go(TECNICO, "get", "parere-wording/")["version"]
    go(RESPONSABILE, "put", "parere-wording/", body={"version": version, "texts": {"regional": "Vista la legge."}})


@covers(
    "sites receptors impianti configurations power-limits prescriptions patterns pattern-imports pattern-sets radio"
)
def register(world, go):
    assert world.impianto
    place = {"name": "Nuovo", "comune": world.comune.pk, **HERE}
    site = go.record(TECNICO, "sites", place, change=HERE)
    go.afterwards = lambda: go.open(reverse("overview:site", args=[site]))
    go.read(TECNICO, "receptors", go.record(TECNICO, "receptors", place))
    impianto = {"site": site, "gestore": world.gestore.pk, "name": "Nuovo", "service": "mobile"}
    impianto = go.record(TECNICO, "impianti", impianto | {"configuration": {"active_from": "2020-01-01"}})
    go(TECNICO, "post", "impianti/assign-service/", body={"gestore": world.gestore.pk, "service": "tv"})

    upload = {"file": Upload("a.msi", doubtful_file()), "gestore": world.gestore.pk}
    pattern = go(TECNICO, "post", "patterns/", body=upload)["patterns"][0]["id"]
    reading = go(TECNICO, "get", "patterns/{id}/readings/", pattern)["readings"][0]["id"]
    go(TECNICO, "get", "patterns/doubts/")
    go(TECNICO, "post", "patterns/choose-readings/", body={"patterns": [pattern], "reading": reading}, keep=False)
    go(TECNICO, "post", "patterns/{id}/choose-reading/", pattern, body={"reading": reading})
    library = Upload("libreria.zip", zipped({"pannelli/b.msi": doubtful_file()}))
    library = go(TECNICO, "post", "pattern-imports/", body={"file": library})["id"]
    go(TECNICO, "post", "pattern-imports/{id}/confirm/", library)
    go.read(TECNICO, "pattern-imports", library)
    go(TECNICO, "post", "patterns/dishes/", body={"frequency_mhz": 18000, "diameter_m": 0.6, "gain_dbi": 38.5})
    go(TECNICO, "post", "patterns/systems/", body={"frequency_mhz": 100, "elements": [{"up_m": 1}, {"up_m": -1}]})
    go(TECNICO, "post", "pattern-sets/beams/", body={"name": "Passiva", "beam_kind": "fixed", "pattern": pattern})
    model = go(TECNICO, "post", "pattern-sets/add-model/", body={"name": "Omni", "size_m": 2, "pattern": pattern})["id"]
    go(TECNICO, "get", "pattern-sets/models/")
    go(TECNICO, "post", "pattern-sets/fill/", body={"model": model, "radio": {"antennas": [{}]}})
    go.edit(TECNICO, "patterns", pattern)
    go.read(TECNICO, "patterns", pattern)

    planned = go.record(TECNICO, "configurations", {"impianto": impianto, "state": "proposed"})
    radio = small_spec(world).to_json()
    version = go(TECNICO, "get", "configurations/{id}/radio/", planned)["version"]
    go(TECNICO, "put", "configurations/{id}/radio/", planned, body={"version": version, "radio": radio})
    go(TECNICO, "post", "radio/check/", body={"radio": radio, "service": "mobile"})
    go(TECNICO, "get", "radio/template/")
    sheet = Upload("radio.xlsx", go(TECNICO, "get", "configurations/{id}/radio/sheet/", planned))
    go(TECNICO, "post", "radio/read-sheet/", body={"file": sheet, "gestore": world.gestore.pk})
    go(TECNICO, "post", "configurations/{id}/discard/", planned, keep=False)
    go(TECNICO, "post", "configurations/{id}/authorise/", planned, body={"day": "2021-01-01", "reference": "1"})
    go(TECNICO, "post", "configurations/{id}/activate/", planned, body={"day": "2021-02-01"})
    limit = {"configuration": planned, "factor": 0.5, "reference": "Ordinanza 1", "imposed_on": "2022-01-01"}
    limit = go.record(TECNICO, "power-limits", limit)
    go(TECNICO, "post", "power-limits/{id}/apply/", limit, body={"day": "2022-02-01"})
    go(TECNICO, "post", "power-limits/{id}/lift/", limit, body={"day": "2022-03-01"})
    prescribed = prescription(world).pk
    go.read(TECNICO, "prescriptions", prescribed)
    go(RESPONSABILE, "post", "prescriptions/{id}/lift/", prescribed, body={"day": "2022-03-01", "reference": "Nota 1"})
    go.read(TECNICO, "sites", site)
    go.read(TECNICO, "impianti", impianto)
    go(GESTORE, "post", "impianti/{id}/decommission/", impianto, body={"day": today()}, keep=False)
    go(TECNICO, "post", "configurations/{id}/decommission/", planned, body={"day": "2023-01-01"})


@covers("register-imports boundary-sets building-sets buildings terrains")
def imports(world, go):
    assert world.impianto
    source = go(TECNICO, "post", "register-imports/", body={"file": Upload("a.csv", catasto.REGISTER.encode())})["id"]
    version = go(TECNICO, "post", "register-imports/{id}/preview/", source, body={"mapping": {"name": 0}})["version"]
    go(TECNICO, "post", "register-imports/{id}/confirm/", source, body={"version": version})
    go.read(TECNICO, "register-imports", source)
    catasto.unmatched_group(world)
    go(TECNICO, "get", "register-imports/completeness/")
    go(TECNICO, "post", "register-imports/join-patterns/", body={})
    merged = {"provisional": catasto.provisional_comune(world).pk, "comune": make_comune("Vecchia", "900003").pk}
    go(TECNICO, "post", "register-imports/merge-comune/", body=merged)
    twins = {"twin": Gestore.objects.create(name="Doppione").pk, "kept": world.gestore.pk}
    go(ADMINISTRATOR, "post", "register-imports/merge-gestore/", body=twins)

    houses = Upload("edifici.geojson", catasto.houses((50, 0, 20, 10, 12)))
    houses = go(TECNICO, "post", "building-sets/", body={"file": houses})["id"]
    go(TECNICO, "post", "building-sets/{id}/import/", houses, body={"height_column": "altezza"})
    go.edit(TECNICO, "building-sets", houses)
    go.read(TECNICO, "buildings", go(TECNICO, "get", "buildings/")["results"][0]["id"])
    limits = Upload("confini.geojson", catasto.boundaries(("900001", "Valprova", 7.6, 45.0, 7.8, 45.2)))
    go(TECNICO, "post", "boundary-sets/", body={"file": limits})
    go.read(TECNICO, "boundary-sets", catasto.boundary_set(world).pk)
    go(TECNICO, "delete", "boundary-sets/{id}/", catasto.boundary_set(world).pk)
    go.record(TECNICO, "terrains", {"file": Upload("dtm.asc", catasto.flat_grid(240)), "epsg": 6706})


@covers("past-imports past-measurements")
def past_measurements(world, go):
    source = go(TECNICO, "post", "past-imports/", body={"file": Upload("a.csv", past_table(past_row()))})["id"]
    options = {"epsg": 6706, "choices": {"ignored": ["Sito"]}}
    version = go(TECNICO, "post", "past-imports/{id}/preview/", source, body=options)["version"]
    go(TECNICO, "post", "past-imports/{id}/confirm/", source, body={"version": version})
    go.read(TECNICO, "past-imports", source)
    row = go(TECNICO, "get", "past-measurements/")["results"][0]["id"]
    go.read(TECNICO, "past-measurements", row)
    go(TECNICO, "patch", "past-measurements/{id}/", row, body={"version": 1, "place": "dwelling"})
    go(TECNICO, "delete", "past-imports/{id}/", source)


@covers("campaigns campaign-sources campaign-points broadband-readings narrowband-readings evaluations")
def measures(world, go):
    assert world.impianto
    kit = [instrument.pk for instrument in survey.kit(world)]
    campaign = go.record(TECNICO, "campaigns", {"site": world.site.pk, "day": "2025-03-10", "instruments": kit})

    def report():
        evaluate(world.tecnico, Campaign.objects.get(pk=campaign))
        go.open(reverse("campaigns:detail", args=[campaign]))
        go.open(reverse("campaigns:report-draft", args=[campaign]))

    point = go.record(TECNICO, "campaign-points", {"campaign": campaign, "name": "P1", "place": "dwelling", **HERE})
    go.afterwards = report
    source = {"campaign": campaign, "name": "Radio", "operation": "reduced", "power_w": 500, "full_power_w": 1000}
    source = go.record(TECNICO, "campaign-sources", source)
    go.record(TECNICO, "broadband-readings", {"point": point, "height_m": 1.5, "value": 25})
    go.record(TECNICO, "narrowband-readings", {"point": point, "source": source, "frequency_mhz": 89, "e_vm": 25})
    table = {"text": "frequenza;campo\n1800;2,5\n", "point": point, "existing": "add"}
    go(TECNICO, "post", "campaigns/{id}/narrowband/", campaign, body=table)
    readings = go(TECNICO, "get", "campaigns/{id}/matches/", campaign)[-1]["readings"]
    attribution = [{"readings": readings, "impianto": world.impianto.pk}]
    go(TECNICO, "post", "campaigns/{id}/attribute/", campaign, body=attribution)
    go.afterwards = None
    go(TECNICO, "post", "campaigns/{id}/align/", campaign)
    go(TECNICO, "get", "campaigns/{id}/acts/", campaign)
    go(TECNICO, "get", "campaign-points/{id}/finding/", point)
    other, disputed = survey.school(world)
    survey.upload(world, other, survey.table([10.0] * 290, step_s=300), point=disputed)
    add_carrier(world, disputed, "Radio", 99.4, e_vm=17)
    go(TECNICO, "post", "campaign-points/{id}/ruling/", disputed.pk, body={"prevails": "mean", "reason": "Completa"})
    go(TECNICO, "post", "campaigns/evaluate/", keep=False)
    go(TECNICO, "post", "campaigns/{id}/evaluate/", campaign)
    go.read(TECNICO, "evaluations", Campaign.objects.get(pk=campaign).evaluation_id)
    go(RESPONSABILE, "post", "campaigns/{id}/publish/", campaign, body={"published": True})


@covers(
    "instruments calibrations logs table-matchings sweeps photos stations station-samples station-alerts "
    "measurement-report-drafts measurement-reports"
)
def surveys(world, go):
    probe = go.record(TECNICO, "instruments", {"kind": "probe", "name": "Sonda", "serial": "2", **survey.PROBE})
    go.afterwards = lambda: go.open(reverse("campaigns:instrument", args=[probe]))
    valid = {"valid_from": "2024-01-01", "valid_until": "2026-01-01", "traceable": True, "file": pdf()}
    calibration = go.record(TECNICO, "calibrations", {"instrument": probe, "certificate": "C", **valid})
    go.read(TECNICO, "calibrations", calibration)

    campaign, point = survey.school(world)
    go.afterwards = lambda: go.open(campaign.get_absolute_url())
    log = {"campaign": campaign.pk, "file": Upload("a.csv", survey.gps_table(campaign.site, [2.0] * 50, 0))}
    go(TECNICO, "post", "logs/", body=log)
    log = campaign.logs.get().pk
    go(TECNICO, "post", "logs/{id}/point/", log, body={"name": "Massimo", "place": "accessible"}, keep=False)
    go.edit(TECNICO, "logs", log, {"point": point.pk})
    go.read(TECNICO, "logs", log)
    go(TECNICO, "post", "logs/{id}/reread/", log, body={"zone": "UTC"}, keep=False)
    go(
        TECNICO,
        "post",
        "table-matchings/preview/",
        body={"kind": "log", "file": Upload("a.csv", survey.two_stations())},
    )
    matching = {"name": "Rete", "kind": "log", "header": ["Data", "Esito"], "choices": {"columns": {"campo": "Esito"}}}
    matching = go(TECNICO, "post", "table-matchings/", body=matching)["id"]
    go.read(TECNICO, "table-matchings", matching)
    go(TECNICO, "delete", "table-matchings/{id}/", matching)
    go.record(TECNICO, "sweeps", {"campaign": campaign.pk, "area": "Cortile", "max_e_vm": 2})
    photo = go.record(TECNICO, "photos", {"point": point.pk, "file": Upload("a.png", survey.picture())})
    go.read(TECNICO, "photos", photo)

    station = go.record(TECNICO, "stations", {"name": "Tetto", "place": "dwelling", "site": campaign.site_id})
    go.afterwards = lambda: go.open(reverse("campaigns:station", args=[station]))
    key = go(TECNICO, "post", "stations/{id}/key/", station)["key"]
    samples = [{"time": f"2025-06-14T12:0{minute}:00Z", "e_vm": 25} for minute in range(10)]
    go("station", "post", "station-samples/", body={"samples": samples}, token=key)
    period = {"start": "2025-06-14T00:00:00Z", "end": "2025-06-15T00:00:00Z"}
    go.read(TECNICO, "stations", station, query=period)
    go(TECNICO, "post", "stations/{id}/period/", station, body=period | {"point": point.pk}, keep=False)
    alert = go(TECNICO, "get", "station-alerts/")["results"][0]["id"]
    go(TECNICO, "post", "station-alerts/{id}/acknowledge/", alert, body={"note": "Visto"})
    go.read(TECNICO, "station-alerts", alert)

    evaluation = evaluate(world.tecnico, survey.fresh(campaign))
    go.afterwards = lambda: go.open(reverse("campaigns:report-draft", args=[campaign.pk]))
    version = go(TECNICO, "get", "measurement-report-drafts/{id}/", campaign.pk)["version"]
    go(TECNICO, "patch", "measurement-report-drafts/{id}/", campaign.pk, body={"version": version, "remarks": "Nota"})
    go.read(TECNICO, "measurement-report-drafts", campaign.pk)
    go.record(RESPONSABILE, "measurement-reports", {"evaluation": evaluation.pk, "justification": "Motivo"})


@covers("forecasts forecast-batches prechecks jobs")
def predictions(world, go):
    forecast = forecasts.proposal(world)
    settings = {"rules": [{"key": forecast.results.whole.places[0].key, "windowless": True}]}
    go(TECNICO, "post", "forecasts/", body={"site": world.site.pk, "settings": {"radius_m": 300}}, keep=False)
    go(TECNICO, "post", "forecasts/{id}/recompute/", forecast.pk, body=settings, keep=False)
    facts = {**settings["rules"][0], "evidence": "Foto"}
    go(TECNICO, "post", "forecasts/{id}/record-place/", forecast.pk, body=facts, keep=False)
    job = go(TECNICO, "post", "forecasts/{id}/variants/", forecast.pk, body={"power_factor": 0.5})["id"]
    variant = go(TECNICO, "get", "jobs/{id}/", job)["result_id"]
    go(TECNICO, "post", "forecasts/{id}/prescribe/", variant)
    go(TECNICO, "post", "forecasts/{id}/withdraw-prescription/", forecast.pk)
    go(TECNICO, "post", "forecasts/{id}/campaign/", forecast.pk, body={"day": today()}, keep=False)
    go.read(TECNICO, "forecasts", forecasts.measured(world).pk)
    batch = go(TECNICO, "post", "forecast-batches/", body={"comune": world.comune.pk})["id"]
    go.read(TECNICO, "forecast-batches", batch)
    project = {"radio": small_spec(world).to_json(), "receptors": [{"name": "Casa", **dossiers.filed_at(60)}], **HERE}
    go(GESTORE, "post", "prechecks/", body=project)
    go(TECNICO, "get", "jobs/")
    job = start_batch(world.tecnico).job_id
    go(TECNICO, "post", "jobs/{id}/cancel/", job)
    go(TECNICO, "post", "jobs/{id}/resume/", job, keep=False)


@covers("building-records held-rules locked-roofs")
def places(world, go):
    held = forecasts.held_rule(world)
    go.read(TECNICO, "held-rules", held.pk)
    go(TECNICO, "post", "held-rules/{id}/dismiss/", held.pk, body={"evidence": "Prova"}, keep=False)
    go(TECNICO, "post", "held-rules/{id}/promote/", held.pk, body={"evidence": "Foto"}, keep=False)
    house = go(TECNICO, "get", "buildings/")["results"][0]
    facts = {"building": house["id"], "footprint": house["footprint"], "roof": "cover", "evidence": "Foto"}
    go.record(TECNICO, "building-records", facts, change={"floors": 10})
    declared = {"dossier": dossiers.dossier(world).pk, "name": "Tetto", "measures": "Chiuso", **dossiers.filed_at(25)}
    roof = go(GESTORE, "post", "locked-roofs/", body=declared)["id"]
    go.read(GESTORE, "locked-roofs", roof)
    go(TECNICO, "post", "locked-roofs/{id}/decide/", roof, body={"accept": True, "reason": "Sopralluogo"})


@covers("spectrum-shares share-increases")
def shares(world, go):
    station = forecasts.make_configuration(world)
    station.authorised_on, station.impianto.service = date(2024, 5, 2), "mobile"
    station.save(), station.impianto.save()
    own = {"gestore": world.gestore.pk, "percent": 25}
    go.record(RESPONSABILE, "spectrum-shares", {**own, "valid_from": "2024-04-29", "source": "Tabella"})
    days = {"starts_on": "2025-06-01", "ends_on": "2025-09-30"}
    go.record(RESPONSABILE, "share-increases", {**own, **days, "site": world.site.pk, "percent": 40, "reason": "Fiera"})


@covers(
    "dossier-drafts dossier-draft-places dossier-draft-attachments dossier-attachments dossier-fees dossiers pareri"
)
def filing(world, go):
    go(GESTORE, "post", "dossier-drafts/from-impianto/", body={"impianto": world.impianto.pk}, keep=False)
    contents = {"name": "Nuovo", "service": "other", "comune": world.comune.pk, "address": "Via di Prova 1"}
    contents |= {"ground_altitude_m": 240, "radio": dossiers.spec(world.gestore_user).to_json(), **dossiers.filed_at()}
    draft = go(GESTORE, "post", "dossier-drafts/", body=contents)["id"]

    def version():
        return {"version": Draft.objects.get(pk=draft).version}

    go.afterwards = lambda: go.open(reverse("dossiers:draft-submit", args=[draft]), GESTORE)
    go.record(GESTORE, "dossier-draft-places", {"draft": draft, "name": "Casa", "floors": 11, **dossiers.filed_at(20)})
    table = Upload("luoghi.csv", b"nome;nord;est;piani;tipo\nScuola;45,071;7,68;2;scuola\n")
    go(GESTORE, "post", "dossier-drafts/{id}/import-places/", draft, body={"file": table, "epsg": 6706})
    attachment = {"draft": draft, "kind": "map", "file": Upload("mappa.pdf", dossiers.map_pdf())}
    go.read(GESTORE, "dossier-draft-attachments", go.record(GESTORE, "dossier-draft-attachments", attachment))
    go.edit(GESTORE, "dossier-drafts", draft, {"map_confirmed": MapContent.values})
    go.read(GESTORE, "dossier-drafts", draft)
    go(GESTORE, "post", "dossier-drafts/{id}/precheck/", draft)
    go.afterwards = None
    dossier = go(GESTORE, "post", "dossier-drafts/{id}/submit/", draft, body=version())["id"]

    def step(role, name, body=None, method="post", keep=True):
        return go(role, method, f"dossiers/{{id}}/{name}/", dossier, body=body, keep=keep)

    go.afterwards = lambda: go.open(reverse("dossiers:detail", args=[dossier]))
    (filed,) = step(TECNICO, "versions", method="get")
    go.read(COMUNE, "dossier-attachments", filed["attachments"][0]["id"])
    step(TECNICO, "take-charge")
    step(TECNICO, "request-documents", {"text": "Manca la sezione."}, keep=False)
    step(GESTORE, "withdraw", {"note": "Rinuncia"}, keep=False)
    step(TECNICO, "review-places", {"place_ids": [filed["places"][0]["id"]], "accept": True})
    step(ASL, "opinions", {"stance": "remarks", "text": "Nota"})
    forecasts.make_receptor(world, 0, -80, floors=1, sensitive=True)
    mark = step(TECNICO, "contradictions", method="get")["mark"]
    step(TECNICO, "contradictions", {"reason": "La scuola è valutata.", "mark": mark})
    step(TECNICO, "parere/reassess")

    def seen():
        working = step(TECNICO, "parere", method="get")
        return {"version": working["version"], "forecast": working["forecast"]}

    step(TECNICO, "parere", seen() | {"premise": "Premessa"}, "patch")
    step(TECNICO, "parere/preview", method="get")
    go.read(COMUNE, "pareri", step(RESPONSABILE, "parere/issue", seen())["id"])
    step(TECNICO, "parere/correction", {"reason": "Un refuso."})
    step(TECNICO, "parere/correction", method="delete")
    decision = {"day": today(), "reference": "12/A", "note": "Motivo"}
    step(COMUNE, "refuse", decision, keep=False)
    (fee,) = go(TECNICO, "get", "dossier-fees/")["results"]
    go.read(TECNICO, "dossier-fees", fee["id"])
    go(TECNICO, "post", "dossier-fees/{id}/settle/", fee["id"], body={"settlement": "paid", "day": today()})
    dated = {"day": today(), "text": "Motivo"}
    step(COMUNE, "comune-request", dated)
    step(COMUNE, "comune-answer", {"day": today()})
    step(COMUNE, "dissent", dated | {"authority": "Soprintendenza"})
    step(COMUNE, "refusal-notice", dated)
    step(GESTORE, "reply", {"text": "Osservazioni"})
    step(COMUNE, "authorise", decision)
    step(TECNICO, "built", {"day": today(), "note": "Sopralluogo"}, keep=False)
    Dossier.objects.filter(pk=dossier).update(build_due="2020-01-01")
    step(TECNICO, "lapse", {"note": "Sopralluogo"}, keep=False)
    step(GESTORE, "activate", {"day": today()})
    go.read(TECNICO, "dossiers", dossier)


@covers("dossier-notices")
def notices(world, go):
    triage = dossiers.notice(world).triage
    go.read(TECNICO, "dossier-notices", triage.pk)
    triage.refresh_from_db()
    go(TECNICO, "post", "dossier-notices/{id}/examine/", triage.pk, body={"version": triage.version, "remark": "Vista"})


@covers(
    "risanamenti risanamento-rounds risanamento-proposals risanamento-adoptions risanamento-obligations "
    "risanamento-revocations statistics public-map"
)
def risanamento(world, go):
    campaign = cases.measured(world)
    evaluation = evaluate(world.tecnico, campaign)
    case = go(TECNICO, "post", "risanamenti/", body={"evaluation": evaluation.pk})["id"]
    round = Round.objects.get(case=case)
    go.afterwards = lambda: go.open(reverse("risanamenti:detail", args=[case]))

    def step(role, name, body=None, method="post", keep=True):
        return go(role, method, f"risanamento-rounds/{{id}}/{name}/", round.pk, body=body, keep=keep)

    go(TECNICO, "post", "risanamenti/{id}/archive/", case, body={"reason": "Errore"}, keep=False)
    step(TECNICO, "draft-report", method="get")
    step(TECNICO, "draft-order", method="get")
    step(TECNICO, "raw-plan", method="get")
    step(RESPONSABILE, "issue", {"evaluation": evaluation.pk, "version": round.version})

    factors = {source.key: 0.5 for source in campaign.sources.all()}
    proposal = {"round": round.pk, "method": "proposal", "reasons": "Meno oneri.", "factors": factors}
    proposal = go(TECNICO, "post", "risanamento-proposals/", body=proposal)
    go.read(TECNICO, "risanamento-proposals", proposal["id"])
    go(RESPONSABILE, "post", "risanamento-proposals/{id}/reject/", proposal["id"], body={"reason": "No"}, keep=False)
    for party in proposal["consents"]:
        consent = {"agrees": True, "party": party["party"], "evidence": "Nota n. 1"}
        go(TECNICO, "post", "risanamento-proposals/{id}/consent/", proposal["id"], body=consent)
    go(RESPONSABILE, "post", "risanamento-proposals/{id}/accept/", proposal["id"], keep=False)
    go(RESPONSABILE, "post", "risanamento-proposals/{id}/reject/", proposal["id"], body={"reason": "No"})
    own = {"round": round.pk, "method": "iterative", "reasons": "Meno oneri."}
    go(
        GESTORE,
        "post",
        "risanamento-proposals/{id}/withdraw/",
        go(GESTORE, "post", "risanamento-proposals/", body=own)["id"],
    )

    go(COMUNE, "get", "risanamento-rounds/{id}/extracts/{gestore}/", round.pk, world.gestore.pk)
    order = {"order": cases.fresh(round).edition.order_id, "number": "12", "day": today(), "signed_copy": pdf()}
    go.read(COMUNE, "risanamento-adoptions", step(COMUNE, "adopt", order)["id"])
    for name in ("Radio A", "Radio B"):
        duty = cases.obligation(round, name)
        go(COMUNE, "post", "risanamento-obligations/{id}/notify/", duty.pk, body={"day": today()})
        go(
            COMUNE,
            "post",
            "risanamento-obligations/{id}/extend/",
            duty.pk,
            body={"due_on": today(400), "reason": "Neve"},
        )
        done = {"day": today(), "power_w": duty.allowed_power_w, "declaration": "Nota n. 2"}
        go(TECNICO, "post", "risanamento-obligations/{id}/complete/", duty.pk, body=done)
    go.read(TECNICO, "risanamento-obligations", duty.pk)
    go.read(TECNICO, "risanamento-rounds", round.pk)
    step(TECNICO, "recheck", {"day": today()}, keep=False)
    again = cases.remeasured(world, round, (("Radio A", 89, 10.0), ("Radio B", 95, 5.0)))
    step(TECNICO, "recheck-comparison", method="get")
    step(RESPONSABILE, "conclude", {"evaluation": again.pk})
    step(RESPONSABILE, "withdraw", {"reason": "Errore"})
    revocation = step(COMUNE, "revoke", {"number": "13", "day": today(), "signed_copy": pdf()})
    go.read(COMUNE, "risanamento-revocations", revocation["id"])
    go.read(TECNICO, "risanamenti", case)
    catasto.turn_on_public_map()
    go(TECNICO, "get", "statistics/")
    go(TECNICO, "get", "public-map/")


@covers("documents document-copies messages message-receipts verification")
def delivery(world, go):
    issued = published(world)
    go.afterwards = lambda: go.open(issued.get_absolute_url())
    keys = [each["key"] for each in go(TECNICO, "get", "documents/{id}/recipients/", issued.pk) if each["address"]]
    go(TECNICO, "post", "documents/{id}/send/", issued.pk, body={"recipients": keys[:1]}, keep=False)
    handover = {"recipient": keys[-1], "day": today(), "means": "a mano"}
    handed = go(TECNICO, "post", "documents/{id}/handover/", issued.pk, body=handover)["id"]
    go.edit(TECNICO, "messages", handed, {"protocol_number": "7", "protocol_date": today()})
    receipt = {"file": pdf(), "kind": "delivery", "day": today()}
    go.read(TECNICO, "message-receipts", go(TECNICO, "post", "messages/{id}/receipts/", handed, body=receipt)["id"])
    go(TECNICO, "post", "messages/{id}/notification/", handed, body={"day": None, "reason": "Errore"})
    queued = message(world)
    Message.objects.filter(pk=queued.pk).update(state="failed")
    go(TECNICO, "post", "messages/{id}/retry/", queued.pk, keep=False)
    go(TECNICO, "post", "messages/{id}/cancel/", queued.pk)
    go.read(TECNICO, "documents", issued.pk)
    copy = issued.copies.first()
    go.read(TECNICO, "document-copies", copy.pk)
    decision = {"extent": "copy", "reason": "Già notificata"}
    go(RESPONSABILE, "post", "document-copies/{id}/disclosure/", issued.copies.last().pk, body=decision)
    go(TECNICO, "post", "verification/", body={"code": copy.code})


@covers("privacy-policy personal-data erasures file-reviews accesses")
def personal_data(world, go):
    home = survey.photo(world).point
    version = go(ADMINISTRATOR, "get", "privacy-policy/")["version"]
    go(ADMINISTRATOR, "patch", "privacy-policy/", body={"version": version, "measurements_years": 1})
    go(ADMINISTRATOR, "get", "personal-data/expired/")
    (hit,) = go(ADMINISTRATOR, "post", "personal-data/search/", body={"text": home.name})["results"]
    for path in ("personal-data/preview/", "personal-data/export/"):
        go(ADMINISTRATOR, "get", path, query={"records": [hit["record"]]})
    assert document(world)
    go(TECNICO, "post", "file-reviews/start/")
    FileReview.objects.update(carries=True)
    go.read(TECNICO, "file-reviews", FileReview.objects.first().pk)
    erasure = {"records": [hit["record"]], "ground": "request", "before_term": True, "confirmation": "CANCELLA"}
    go.read(ADMINISTRATOR, "erasures", go(ADMINISTRATOR, "post", "erasures/", body=erasure)["id"])
    go.read(ADMINISTRATOR, "accesses", Access.objects.first().pk)
