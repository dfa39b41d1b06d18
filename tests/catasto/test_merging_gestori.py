import pytest

from apps.accounts.models import AuditEvent, Gestore
from apps.catasto.models import Impianto
from apps.catasto.services.gestori import merge_gestore
from apps.common.errors import ConflictError
from apps.risanamenti.services import issuing
from apps.risanamenti.services.cases import open_case
from tests.campaigns.builders import case_evaluation
from tests.catasto.builders import imported
from tests.pdfs import unprinted
from tests.world import make_pattern, make_user


def register(*names):
    rows = (f"{name};Alfa Telecomunicazioni;45,{n}0001;9,10001\n" for n, name in enumerate(names, 1))
    return ("nome;gestore;latitudine;longitudine\n" + "".join(rows)).encode()


def test_a_twin_hands_over_what_it_has_and_the_next_import_follows_it(world, login):
    kept, administrator = world.gestore, login(world.administrator)
    imported(world, register("Uno"))
    twin = Impianto.objects.get(name="Uno").gestore
    Gestore.objects.filter(pk=twin.pk).update(tax_code="01234567890")
    user, pattern = make_user("gemello", "gestore", gestore=twin), make_pattern("Pannello", twin)
    address = f"/gestori/{twin.pk}/unisci/"
    assert address in administrator.get(f"/gestori/{twin.pk}/").text

    assert administrator.post(address, {"kept": kept.pk}).status_code == 302
    for row in (user, pattern, kept):
        row.refresh_from_db()
    assert (user.gestore, pattern.gestore, kept.tax_code) == (kept, kept, "01234567890")
    assert twin.name not in administrator.get("/gestori/").text
    assert AuditEvent.objects.about(Impianto.objects.get(name="Uno")).first().changes == {"gestore": [twin.pk, kept.pk]}

    report = imported(world, register("Uno", "Due"))
    assert (report["known"], report["new_impianti"], report["new_gestori"]) == (1, 1, [])
    assert [each.gestore for each in Impianto.objects.filter(name__in=("Uno", "Due"))] == [kept, kept]


def test_merging_again_takes_the_earlier_twins_along(world):
    first, second, third = (Gestore.objects.create(name=name) for name in ("Primo", "Secondo", "Terzo"))
    merge_gestore(world.administrator, first, second)
    merge_gestore(world.administrator, second, third)
    assert set(third.twins.all()) == {first, second}
    for twin, kept in ((third, first), (third, third)):
        with pytest.raises(ConflictError, match="due gestori diversi"):
            merge_gestore(world.administrator, twin, kept)


def issue(world, round):
    with unprinted():
        issuing.issue_round(world.responsabile, round, issuing.Request.of(round, reason="Strumenti controllati"))


def test_the_addressee_of_an_act_stays(world):
    issue(world, open_case(world.tecnico, case_evaluation(world)).last_round())
    with pytest.raises(ConflictError, match="Deve restare"):
        merge_gestore(world.administrator, world.gestore, world.other_gestore)
    assert not Gestore.objects.exclude(merged_into=None).exists()


def test_no_act_is_issued_to_a_twin_from_an_evaluation_made_before(world):
    case = open_case(world.tecnico, case_evaluation(world))
    merge_gestore(world.administrator, world.gestore, world.other_gestore)
    with pytest.raises(ConflictError, match="valuta"):
        issue(world, case.last_round())
