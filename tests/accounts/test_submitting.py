"""The forms of the directory, sent from their pages."""

from apps.accounts.models import AuditEvent, Body, Comune, Gestore, User
from tests.catasto.builders import upload
from tests.submitting import address, submit


def test_a_comune_is_added_corrected_and_given_its_pec_from_a_table(world, login):
    client = login(world.administrator)
    typed = {"name": "Borgo", "istat_code": "900002", "province_name": "Alta", "province_code": "XA"}
    submit(client, address("accounts:comune-new"), typed | {"region_name": "Regione di prova"})
    comune = Comune.objects.get(**typed, active=True)

    submit(client, address("accounts:comune-edit", comune), {"name": "Borgo Nuovo"})
    submit(client, address("accounts:pec-import"), {"file": upload("codice ISTAT;PEC\n900002;borgo@pec.example.org\n")})
    assert list(Comune.objects.values_list("name", "pec")) == [("Borgo Nuovo", "borgo@pec.example.org")]


def test_a_body_is_renamed_and_keeps_its_comuni(world, login):
    body = world.asl_user.body
    submit(login(world.administrator), address("accounts:body-edit", body), {"name": "ASL Nord"})
    assert list(Body.objects.get(name="ASL Nord").comuni.all()) == [world.comune]


def test_a_gestore_is_added(world, login):
    submit(login(world.tecnico), address("accounts:gestore-new"), {"name": "Gamma", "pec": "gamma@pec.example.org"})
    assert list(Gestore.objects.values_list("name", "pec")) == [("Gamma", "gamma@pec.example.org")]


def test_a_user_is_corrected_and_invited_again(world, login, mailoutbox):
    client, user = login(world.administrator), world.gestore_user
    page = address("accounts:user-edit", user)
    submit(client, page, {"email": "nuova@example.org"})
    assert User.objects.get(email="nuova@example.org", is_active=True).gestore == world.gestore

    link = submit(client, page, to=address("accounts:user-invite", user)).context["link"]
    assert [(mail.to, link in mail.body) for mail in mailoutbox] == [(["nuova@example.org"], True)]
    assert AuditEvent.objects.get(action="Invito").subject_id == user.pk


def test_logging_out_ends_the_session(world, login):
    client, page = login(world.tecnico), address("accounts:password-change")
    submit(client, page, to=address("accounts:logout"))
    assert client.get(page)["Location"] == f"/accedi/?next={page}"
