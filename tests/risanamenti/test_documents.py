"""What the report and the order say, and to whom."""

import io
import json
from datetime import date, timedelta

import docx
import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.urls import reverse

from apps.accounts.models import Agency
from apps.campaigns.services.evaluations import evaluate
from apps.campaigns.services.sources import save_source
from apps.common.errors import StaleRecordError
from apps.compliance.errors import InputError
from apps.documents.models import Kind, Message
from apps.documents.selectors.addresses import possible_recipients
from apps.documents.services.issuing import draft
from apps.documents.services.outbox import send_document
from apps.risanamenti.rules.order_wording import DEFAULTS, SECTIONS, checked
from apps.risanamenti.services import issuing, obligations
from apps.risanamenti.services.wording import save_wording
from tests.campaigns.builders import add_carrier, add_point, case_campaign, make_campaign
from tests.cases import CASE_1, CASE_2, CASE_3
from tests.pdfs import content_of, pdf_data, pdf_text
from tests.risanamenti.builders import ROWS, adopt, copy_of, fresh, issue, measured, obligation, opened, term, today

pytestmark = pytest.mark.slow

# Field, factor, dB, allowed field, and watts out of 1000, worked by hand from the linee guida's β and α.
PRINTED = {
    CASE_1: ["14,00 0,5795 2,37 10,65 1000 579,5", "23,00 0,3506 4,56 13,61 1000 350,6", "6,00 0,5795 2,37 4,56"],
    CASE_2: ["28,00 0,7515 1,25 24,27 1000 751,5", "17,80 0,7515 1,25 15,43", "6,20 0,7515 1,25 5,37"],
    CASE_3: ["28,00 0,0107 19,70 2,89 1000 10,7", "17,80 0,0265 15,77 2,89", "3,50 0,2919 5,35 1,89 1000 291,9"],
}


@pytest.mark.parametrize("case", PRINTED, ids=lambda case: case.id)
def test_the_guidelines_figures_are_in_both_pdfs(world, case):
    round = opened(world, case_campaign(world, case))
    for kind in (Kind.REPORT, Kind.ORDER):
        text = pdf_text(draft(issuing.draft_act(round, kind)))
        rows = [row.split() for row in PRINTED[case]]
        if kind == Kind.ORDER:  # It gives only the allowance that binds, and not the allowed field.
            rows = [row[:3] + row[4:] for row in rows]
        assert [row for row in rows if " ".join(row) not in text] == []
        assert "DM 10 settembre 1998, n. 381" in text and "in bozza" in text and "2003" not in text


def test_the_comune_downloads_the_issued_order_and_a_docx_with_the_same_text(world, login):
    round = opened(world, rows=(ROWS[0], ("Radio A", 90, 20.0)), powers_w={"Radio A": 1000.0})
    edition = issuing.issue_round(
        world.responsabile, round, issuing.Request.of(round, term_days=30, protocol_number="77/A")
    )
    client = login(world.comune_user)
    pdf = content_of(client.get(reverse("documents:download", args=[edition.order_id])))
    text, year = pdf_text(pdf), edition.order.year
    for element in (
        "Comune di Valprova Ordinanza n. ____",
        "IL SINDACO",
        "Oggetto: Riduzione a conformità",
        f"n. RT 1/{year} del",
        "protocollo n. 77/A del",
        "indice 2,000",
        "Legge 30 dicembre 2023, n. 214",
        "Gestore Alfa, per «Radio A» (89; 90 MHz), nel sito «",
        "art. 5 del DPCM 8 luglio 2003 e del suo Allegato C",
        "art. 7 della legge 241/1990",
        "art. 15 della legge 36/2001",
        "per le sanzioni",
        "Ispettorato territoriale",
        "entro 30 giorni dalla notifica",
        "di comunicare entro lo stesso termine",
        "verifica con nuove misure",
        "Responsabile del procedimento",
        "entro 60 giorni",
        "DPR 1199/1971 entro 120 giorni",
        "trasmesso in copia a",
    ):
        assert element in text
    assert "bozza" not in text.lower() and "urgen" not in text
    assert pdf_data(pdf)["plan"]["cuts"][0]["allowed_power_w"] == "400.0"

    word = docx.Document(io.BytesIO(content_of(client.get(reverse("risanamenti:docx", args=[edition.pk])))))
    pieces = [each.text for each in word.paragraphs] + [cell.text for row in word.tables[0].rows for cell in row.cells]
    packed = "".join(text.split())
    assert len(pieces) > 40
    assert [piece for piece in pieces if "".join(piece.split()) not in packed] == []


def test_a_gestore_learns_nothing_from_a_competitors_private_data(world, login, api):
    """Radio B's power is 7777 W, of which 0.64 is 4977.2 W; it was authorised 6543 W, at 95.55 MHz with α24 0.4321."""
    campaign = measured(world, rows=ROWS[:1], notes="Radio B era a 7777 W", requested_by="Un vicino")
    add_carrier(world, campaign.points.get(), "Radio B", 95.55, e_vm=10.0, alpha24=0.4321)
    add_point(world, campaign, "Casa", "dwelling", rows=[("Radio A", 89, 1.0)])
    add_carrier(world, campaign.points.last(), "Radio B", 95.55, e_vm=1.0, alpha24=0.4321)
    source = campaign.sources.get(impianto__name="Radio B")
    source.authorised_power_w = 6543
    save_source(world.tecnico, source)
    round = adopt(world, issue(world, opened(world, campaign)))

    def read_by(user):
        gestore, client, rest = user.gestore, login(user), api(user)
        parts = [json.dumps(copy_of(each, gestore)) for each in (round.edition.report, round.edition.order)]
        pages = (round.get_absolute_url(), reverse("risanamenti:alternatives", args=[round.pk]), "/")
        parts += [client.get(url).content.decode() for url in pages]
        for path in (f"rounds/{round.pk}/plan", f"rounds/{round.pk}/alternatives", "obligations"):
            parts.append(rest.get(f"/api/v1/risanamento-{path}/").content.decode())
        parts += Message.objects.filter(address__icontains="alfa" if gestore else "").values_list("text", flat=True)
        return " ".join(parts)

    secrets = ["7777", "4977", "6543", "95.55", "0.4321"]
    whole, own = read_by(world.comune_user), read_by(world.gestore_user)
    assert [secret for secret in secrets if secret not in whole] == []
    assert [secret for secret in secrets if secret in own] == [] and "Un vicino" not in whole + own
    text, data = copy_of(round.edition.order, world.gestore)
    assert "Radio A A 20,00 0,6400 1,94 1000 640,0 W" in text and "Radio B A 10,00 0,6400 1,94 – omesso" in text
    assert "per «Radio A», ridurre la potenza a non più di 640,0 W (fattore 0,6400, cioè 1,94 dB)" in text
    assert [each["name"] for each in data["inputs"]["sources"]] == ["Radio A"]


def test_a_source_outside_the_catasto_is_addressed_by_name(world):
    round = adopt(world, issue(world, opened(world, powers_w={"Radio A": 1000.0})))
    order = copy_of(round.edition.order)[0]
    assert "il titolare dell'emittente «Radio B» (95 MHz), non censita nel catasto" in order
    assert "a cui si segnala quanto non risulta nel catasto: «Radio B»" in order and "fattore 0,6400" in order
    outsider = round.edition.obligations.get(name="Radio B")
    assert (outsider.gestore, outsider.factor, outsider.allowed_power_w) == (None, 0.64, None)


def test_a_source_above_its_authorised_power_and_unattributed_field_are_called_out(world):
    campaign = measured(world, rows=[("Radio A", 89, 30.0), ("Radio B", 95, 1.0), (None, 100, 2.0)])
    source = campaign.sources.get(impianto__name="Radio B")
    source.full_power_w = 9000
    save_source(world.tecnico, source)
    round = adopt(world, issue(world, opened(world, campaign)))
    report = copy_of(round.edition.report)[0]
    assert "«Radio B» risulta avere una potenza massima di 9000 W, oltre la potenza autorizzata di 7777 W" in report
    assert "non è attribuita ad alcuna sorgente («P1», 2,00 V/m)" in report
    assert (
        round.edition.obligations.get(name="Radio B").duty()
        == "riportare la potenza entro quella autorizzata, di 7777,0 W"
    )


def test_a_source_above_its_authorised_power_is_held_to_its_cut_and_clauses_keep_their_numbers(world):
    campaign = measured(world)
    source = campaign.sources.get(impianto__name="Radio B")
    source.full_power_w = 9000
    save_source(world.tecnico, source)
    order = issue(world, opened(world, campaign)).edition.order
    whole, competitors = copy_of(order)[0], copy_of(order, world.gestore)[0]
    assert "oltre i 7777 W autorizzati, di non superare in alcun caso il limite" in whole and "5760,0 W" in whole
    assert "2. di comunicare" in whole and "2. di comunicare" in competitors and "inoltre" not in competitors


def test_no_act_later_than_the_facts_is_cited(world):
    round = issue(world, opened(world, day=date(1999, 3, 1)))
    for document in (round.edition.report, round.edition.order):
        text = copy_of(document)[0].lower()
        assert "10 settembre 1998" in text and "linee guida" not in text and "2003" not in text


def test_points_in_two_comuni_reach_both_mayors(world, login):
    campaign = measured(world)
    add_point(
        world, campaign, "Oltre confine", rows=[("Radio A", 89, 1), ("Radio B", 95, 1)], comune=world.other_comune
    )
    neighbour = world.other_comune_user
    round = issue(world, opened(world, campaign))
    assert "Sindaco del Comune di Valprova; Sindaco del Comune di Altrove" in copy_of(round.edition.order)[0]
    sent = Message.objects.filter(copy__document=round.edition.order)
    assert {each.address for each in sent} == {world.comune.pec, world.other_comune.pec}
    assert login(neighbour).get(round.get_absolute_url()).status_code == 200
    adopt(world, round, neighbour, notified_on=today())
    own, second = obligation(round, "Radio A"), login(world.comune_user)
    assert (
        "Ordinanze da adottare" in second.get("/").text
        and "Ordinanze da adottare" not in login(neighbour).get("/").text
    )
    page = second.get(round.get_absolute_url()).text
    assert "Ordinanza da adottare" in page and "Proroga" not in page
    with pytest.raises(PermissionDenied):
        obligations.extend_term(world.comune_user, own, own.due_on + timedelta(days=1), "Nota 5")
    adopt(world, round, number="99", term_days=10)
    assert obligation(round, "Radio A").due_on == today() + timedelta(days=term(60))
    page = second.get(round.get_absolute_url()).text
    assert "Proroga" in page and "Le scadenze restano quelle della prima" in page
    assert [each.authority_name for each in round.edition.adoptions.all()] == [
        "Comune di Altrove",
        "Comune di Valprova",
    ]
    assert round.edition.obligations.exclude(power_limit=None).count() == 2


def test_the_order_goes_to_the_authority_that_the_agency_has_set(world, login):
    Agency(pk=1, ordering_authority="provincia").save()
    province = world.provincia_user
    round = issue(world, opened(world))
    assert "LA PROVINCIA" in copy_of(round.edition.order)[0] and "Alla Provincia XA" in copy_of(round.edition.report)[0]
    assert [each.address for each in Message.objects.filter(copy__document=round.edition.order)] == [province.body.pec]
    assert login(world.comune_user).get(reverse("risanamenti:adopt", args=[round.pk])).status_code == 403
    assert adopt(world, round, province).case.state == "adopted"


def test_the_agencys_wording_is_plain_text_and_is_frozen_on_issue(world):
    save_wording(world.responsabile, {"further": "<b>Vigila</b> su {sito} la polizia locale."}, 0)
    campaign = measured(world)
    campaign.site.name = "Colle {termine} {{ x }}"
    campaign.site.save()
    round = issue(world, opened(world, campaign))
    save_wording(world.administrator, {"further": "", "subject": "Altro: {sito}"}, 1)
    assert "<b>Vigila</b> su Colle {termine} {{ x }} la polizia locale." in copy_of(round.edition.order)[0]
    assert "Vigila" in fresh(round).edition.basis.wording["further"]
    assert issuing.draft_act(fresh(round), Kind.ORDER).subject.startswith("Altro: Colle")
    with pytest.raises(StaleRecordError):
        save_wording(world.responsabile, {}, 1)


@pytest.mark.parametrize(
    ("section", "text", "said"),
    [
        ("subject", "{sito.__class__}", "non esiste"),
        ("subject", "{sito} {% load x %}", "non esiste"),
        ("subject", "{{sito}}", "graffa isolata"),
        ("command", "di ridurre subito", "Manca il segnaposto {termine}"),
        ("preambolo", "x", "non esiste"),
    ],
)
def test_bad_wording_is_refused(world, section, text, said):
    with pytest.raises(ValidationError) as error:
        save_wording(world.responsabile, {section: text}, 0)
    assert said in error.value.message_dict[section][0]


def test_the_default_wording_passes_its_own_checks():
    assert {section.name: checked(section, section.default) for section in SECTIONS} == DEFAULTS


def test_every_copy_states_the_thresholds_and_the_readings_behind_a_cut(world):
    """12 V/m at a quarter of full power is 24 V/m. With 10 V/m more: 676/400 = 1.69 and 676/225 = 3.004."""
    campaign = measured(world, rows=[("Radio A", 89, 12.0), ("Radio B", 95.55, 10.0)], place="dwelling")
    source = campaign.sources.get(impianto__name="Radio A")
    source.operation, source.power_w = "reduced", 250
    save_source(world.tecnico, source)
    edition = issue(world, opened(world, campaign)).edition
    for gestore in (None, world.gestore):
        report, order = copy_of(edition.report, gestore)[0], copy_of(edition.order, gestore)[0]
        assert "Radio A 89 12,00 V/m" in report and "campo × 2,000" in report and "24,00 V/m" in report
        assert ("95,55" in report) is (gestore is None)
        assert "oltre 3, fino a 300000 15 0,039 0,59" in report
        assert "(media su 6 minuti) di 20 V/m: indice 1,690" in order and "Radio A 12,00 24,00" in order
        assert "campo misurato 15,62 V/m, che estrapolato alla massima potenza è 26,00 V/m" in order
        assert "(media sulle 24 ore) di 15 V/m: indice 3,004" in order and "22 febbraio 2001, n. 36" in order


def test_cuts_computed_without_a_source_on_air_are_issued_only_with_a_reason(world):
    round = opened(world, rows=[("Radio A", 89, 30.0)])
    with pytest.raises(ValidationError, match="segnalazioni"):
        issue(world, round)
    report = issue(world, round, reason="Radio B irradia dalla parte opposta.").edition.report
    for gestore, name in ((None, "P1"), (world.gestore, "A")):
        text = copy_of(report, gestore)[0]
        assert f"Nel punto «{name}» le misure sono incomplete" in text and "dalla parte opposta" in text


def test_a_later_campaign_elsewhere_does_not_hide_an_exceedance_from_the_home_page(world, login):
    campaign = measured(world)
    exceeded = evaluate(world.tecnico, campaign)
    later = make_campaign(world, date(2025, 4, 1), campaign.site)
    add_point(world, later, "Scuola", "dwelling", rows=[("Radio A", 89, 1.0), ("Radio B", 95, 1.0)])
    evaluate(world.tecnico, later)
    assert reverse("risanamenti:open", args=[exceeded.pk]) in login(world.tecnico).get("/").content.decode()


def test_an_order_reaches_a_gestore_only_once_adopted(world, login):
    round, gestore = issue(world, opened(world)), login(world.gestore_user)
    order, copy = round.edition.order, round.edition.order.copies.get(gestore=world.gestore)
    urls = [
        order.get_absolute_url(),
        reverse("documents:download", args=[order.pk]),
        reverse("documents:copy", args=[copy.pk]),
        f"/api/v1/documents/{order.pk}/",
    ]
    assert [gestore.get(url).status_code for url in urls] == [404] * 4
    assert gestore.get(round.edition.report.get_absolute_url()).status_code == 200
    assert world.gestore not in possible_recipients(order).values()
    with pytest.raises(InputError, match="non è tra i possibili destinatari"):
        send_document(world.tecnico, order, [world.gestore])

    adopt(world, round)
    assert [gestore.get(url).status_code for url in urls] == [200] * 4
    assert [each.copy for each in send_document(world.tecnico, order, [world.gestore])] == [copy]

    corrected = issue(world, round, correction="Errore di trascrizione.").edition.order
    assert [gestore.get(each.get_absolute_url()).status_code for each in (order, corrected)] == [200, 404]


def test_the_acts_speak_to_their_reader_and_cite_only_what_bears_on_measurements(world):
    campaign = measured(world, rows=[("Radio A", 89, 25.0)])
    edition = issue(world, opened(world, campaign), reason="Radio B è lontana.").edition
    report, order = copy_of(edition.report)[0], copy_of(edition.order)[0]
    assert "«P1». Manca il contributo di «Radio B», che era in onda." in report and "vanno attribuite" not in report
    for text in (report, order):
        assert "7 dicembre 2016" in text and "5 ottobre 2016" not in text


@pytest.mark.parametrize(("place", "e_vm", "said"), [("dwelling", 16.0, True), ("accessible", 40.0, False)])
def test_the_order_states_what_its_findings_rest_on(world, place, e_vm, said):
    """With 2 dB of uncertainty an index of 1.14 may lie under 1, and one of 4 may not."""
    campaign = measured(world, rows=(("Radio A", 89, e_vm),), powers_w={"Radio A": 1000.0}, place=place)
    campaign.instruments.update(uncertainty_db=2)
    if said:
        add_point(world, campaign, "Cortile", "dwelling", broadband={1.5: 13.0})
    round = issue(world, opened(world, campaign), reason="Il superamento è certo")
    whole, own = (copy_of(round.edition.order, gestore)[0] for gestore in (None, world.gestore))
    for grounds in ("assumendo quel campo per l'intera giornata", "cade entro l'incertezza di misura"):
        assert (grounds in whole, grounds in own) == (said, said)
    assert ("non garantisce la conformità del punto «Cortile»" in whole, "Cortile" in own) == (said, False)
