"""Every operation, with real ids, as every role: no 5xx, no hang, no answer unlike the schema, no partial write."""

import logging

import pytest

from apps.accounts.api import organisations
from apps.compliance.errors import InputError
from tests.api import prober as probing
from tests.api.walks import ADMINISTRATOR, TECNICO, WALKS
from tests.pdfs import unprinted

pytestmark = pytest.mark.fuzz


@pytest.fixture
def prober(world, login):
    prober = probing.Prober(world, login)
    logging.getLogger().addHandler(prober)
    with unprinted():
        yield prober
    logging.getLogger().removeHandler(prober)


def operations_on(resources):
    return {(method, path) for method, path in probing.operations() if (path.split("/")[0] or "index") in resources}


def test_the_walks_cover_every_resource():
    assert probing.operations() - operations_on({name for names in WALKS.values() for name in names}) == set()


@pytest.mark.parametrize("walk", WALKS, ids=lambda walk: walk.__name__)
def test_bad_input_is_refused_cleanly(walk, world, prober):
    walk(world, prober)
    print(f"{len(prober.reached)} operations; variants by status class: {dict(prober.statuses)}")
    assert not prober.faults, "\n".join(prober.faults.values())
    assert operations_on(WALKS[walk]) - prober.reached == set(), "each operation must succeed once"
    assert min(prober.statuses[2], prober.statuses[4]) > prober.statuses.total() / 20


def crash(row):
    raise ZeroDivisionError


def refuse(row):
    raise InputError("Troppo tardi.")


def spin(row):
    while True:
        pass


def misreport(row):
    type(row).objects.filter(pk=row.pk).update(pec="non è un indirizzo")


@pytest.mark.parametrize(
    ("fault", "report"),
    [(crash, "ZeroDivisionError"), (refuse, "but changed"), (spin, "still running"), (misreport, "violates schema")],
)
def test_a_planted_fault_is_found(prober, monkeypatch, fault, report):
    save = organisations.save_gestore

    def faulty(actor, row):
        save(actor, row)
        if actor.role == ADMINISTRATOR:
            fault(row)
        return row

    monkeypatch.setattr(organisations, "save_gestore", faulty)
    monkeypatch.setattr(probing, "VARIANTS", 1)
    monkeypatch.setattr(probing, "HANG_CPU_S", 1 if fault is spin else probing.HANG_CPU_S)
    prober(TECNICO, "post", "gestori/", body={"name": "Gamma"})
    (found,) = prober.faults.values()
    assert report in found
