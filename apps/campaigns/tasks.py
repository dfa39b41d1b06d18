"""This app's background work."""

from apps.campaigns.services import evaluations
from apps.jobs.registry import handler
from apps.jobs.runner import Run


@handler(evaluations.EVALUATE)
def evaluate(run: Run) -> None:
    run.progress(20, "Calcolo degli indici e delle riduzioni")
    evaluation = evaluations.compute(run.actor, run.item)
    run.progress(80, "Salvataggio del risultato")
    with run.saving():
        stored = evaluations.store(evaluation)
        if run.batch_id is None:
            run.produced(stored)
