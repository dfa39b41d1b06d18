"""An ordered power becomes the authorised one, and each gestore is told what was adopted."""

from datetime import timedelta
from importlib import import_module
from unittest import mock

import pytest
from django.apps import apps
from django.db import connection

from apps.catasto.models import Configuration, PowerLimit
from apps.catasto.snapshots.radio_spec import RadioSpec
from apps.documents.models import Annotation, Copy, Message
from apps.forecasts.selectors.emitters import emitter_of
from apps.forecasts.snapshots.inputs import Status
from tests.risanamenti.builders import term, today
from tests.stories.ordering import ORDERED_W, WATTS, Proceedings


def day(days):
    return today() + timedelta(days=days)


def authorised_w(case, days=0):
    """What a campaign on that day takes as each source's authorised power."""
    campaign = case.post("campaigns", site=case.campaign.site_id, day=str(day(days)))["id"]
    return [each["authorised_power_w"] for each in case.get("campaign-sources", campaign=campaign)]


ORDERED, FILED = pytest.approx(list(ORDERED_W.values())), list(WATTS.values())


def forecast_share(configuration, after_days=0):
    ground = mock.MagicMock(**{"position_of.return_value": (0, 0)})
    return emitter_of(configuration, RadioSpec(()), Status.ACTIVE, ground, day(after_days)).power_factor


def test_forecasts_credit_no_cut_that_is_only_due_or_that_a_re_check_refutes(world, api):
    case = Proceedings(world, api).ordered(term_days=30)
    rows = Configuration.objects.filter(impianto__name="Radio A")
    assert forecast_share(rows.get(), 31) == 1
    case.declared()
    assert forecast_share(rows.get()) == pytest.approx(0.5828)
    case.recheck(19.5, 9.1, 6.8).conclude()
    assert forecast_share(rows.get()) == 1 and authorised_w(case) == ORDERED


def test_closing_with_undeclared_obligations_takes_a_reason_and_settles_them(world, api, login):
    case = Proceedings(world, api).ordered().recheck(13.7, 9.1, 6.8)
    warning = "Non è stata dichiarata l&#x27;attuazione per «Radio A», «Radio B», «Radio C»"
    assert warning in login(world.responsabile).get(f"/risanamenti/fasi/{case.round}/esito/").text
    assert "«Radio A», «Radio B», «Radio C»" in case.conclude(status=400)["detail"]
    assert authorised_w(case) == FILED

    assert case.conclude(reason="Le misure provano le riduzioni.")["state"] == "closed"
    assert {(each["state"], each["binds_from"]) for each in case.obligations().values()} == {("settled", str(today()))}
    assert authorised_w(case) == ORDERED
    assert "Motivazione: Le misure provano" in str(case.get(f"risanamenti/{case.case}/timeline"))
    configuration = Configuration.objects.get(impianto__name="Radio A")
    assert forecast_share(configuration) == pytest.approx(0.5828)
    assert configuration.power_limits.get().applied_on == today()


def test_a_limit_is_the_authorised_power_once_its_term_has_run(world, api):
    case = Proceedings(world, api).ordered(term_days=30)
    assert (authorised_w(case, term(30)), authorised_w(case, term(30) + 1)) == (FILED, ORDERED)
    own = case.obligations()["Radio A"]["id"]
    case.post(f"risanamento-obligations/{own}/extend", case.comune, due_on=str(day(45)), reason="Nota 5")
    assert authorised_w(case, 45) == pytest.approx([1000, ORDERED_W["Radio B"], ORDERED_W["Radio C"]])
    assert authorised_w(case, 46) == ORDERED


def test_archiving_says_which_orders_stand_and_their_limits_bind(world, api, login):
    case = Proceedings(world, api)
    case.issue()
    case.adopt()
    page = login(world.responsabile).get(f"/risanamenti/{case.case}/archivia/").text
    assert "Restano in vigore, con i loro limiti di potenza: Ordinanza n. 12" in page
    (order,) = case.post(f"risanamenti/{case.case}/archive", reason="Si procede altrimenti.")["standing_orders"]
    assert Message.objects.filter(address=world.gestore_user.email, text__contains=f"potenza: {order}").exists()
    assert authorised_w(case) == ORDERED


def test_cases_of_the_first_release_get_their_terms(world, api):
    with mock.patch("apps.risanamenti.services.adoption.annotate"):
        closed = Proceedings(world, api).ordered().recheck(13.7, 9.1, 6.8)
        closed.conclude(reason="Conforme.")
        running = Proceedings(world, api).ordered("13", term_days=30)
    PowerLimit.objects.update(binds_from=None, applied_on=None)
    assert authorised_w(closed) == FILED
    migration = import_module("apps.risanamenti.migrations.0004_terms_of_adopted_orders")
    migration.fill_in(apps, mock.Mock(connection=connection))
    assert (authorised_w(closed), authorised_w(running, term(30)), authorised_w(running, term(30) + 1)) == (
        ORDERED,
        FILED,
        ORDERED,
    )
    assert list(Annotation.objects.values_list("reference", "term_days")) == [("12", 60)] * 2 + [("13", 30)] * 2


def test_a_gestore_is_told_the_adopted_term_and_each_change_of_it(world, api, login):
    case = Proceedings(world, api)
    schema = case.issue()["order"]
    before = {copy.pk: copy.read() for copy in Copy.objects.all()}

    def notices(client=case.alfa):
        return case.get("documents", client, kind="order-notice")

    def latest():
        (standing,) = (each for each in notices() if each["replaced_by"] is None)
        return case.text(standing["id"], case.alfa)

    case.adopt(term_days=30)
    assert f"Ordinanza n. 12 del {today():%d/%m/%Y}" in latest() and "il termine è di 30 giorni" in latest()
    assert "proponevano 60 giorni: quel termine non vale" in latest()
    assert "582,8 W" in latest() and "4533" not in latest() and "Radio B" not in latest()

    own = case.obligations()["Radio A"]["id"]
    case.post(f"risanamento-obligations/{own}/notify", case.comune, day=str(today()))
    assert f"{day(term(30)):%d/%m/%Y}" in latest() and (len(notices()), len(notices(case.beta))) == (2, 1)

    case.adopt("21", term_days=20)
    assert "Ordinanza n. 21" in latest() and f"{day(term(20)):%d/%m/%Y}" in latest() and "n. 12" not in latest()
    sent = (
        Message.objects.to(world.gestore).filter(copy__document__kind="order-notice").exclude(state="cancelled").get()
    )
    assert f"Termine: 20 giorni dalla notifica.\nPer «Radio A» scade il {day(term(20)):%d/%m/%Y}." in sent.text
    duty = case.obligations(case.alfa)["Radio A"]
    assert (duty["order_number"], duty["term_days"], duty["due_on"]) == ("21", 20, str(day(term(20))))

    said = "Il termine che vale è il suo: 20 giorni"
    (annotation,) = case.get(f"documents/{schema}", case.alfa)["annotations"]
    assert (annotation["reference"], annotation["term_days"]) == ("21", 20)
    code = Copy.objects.get(document=schema, gestore=world.gestore).code
    pages = login(world.gestore_user)
    for url in (f"/risanamenti/{case.case}/", f"/documenti/{schema}/", f"/verifica/?code={code}"):
        assert said in pages.get(url).text, url
    case.post(f"documents/{schema}/send", recipients=[f"gestore:{world.gestore.pk}"], status=202)
    assert said in Message.objects.to(world.gestore).get(copy__document=schema).text
    assert all(Copy.objects.get(pk=pk).read() == data for pk, data in before.items())
