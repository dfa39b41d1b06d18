"""This app's background work."""

from apps.campaigns import survey_tasks  # noqa: F401  (it registers its own handlers)
from apps.campaigns.gathering import Rows
from apps.campaigns.services import evaluations
from apps.jobs.registry import handler
from apps.jobs.runner import Run

READ_TOGETHER = 50


@handler(evaluations.EVALUATE)
def evaluate(run: Run) -> None:
    run.progress(20, "Calcolo degli indici e delle riduzioni")
    if "rows" not in run.kept or run.item not in run.kept["rows"].campaigns:
        run.kept["rows"] = Rows.of(run.upcoming(READ_TOGETHER))
    evaluation = evaluations.compute(run.actor, run.item, run.kept["rows"])
    run.progress(80, "Salvataggio del risultato")
    with run.saving():
        stored = evaluations.store(evaluation)
        if run.batch_id is None:
            run.produced(stored)
