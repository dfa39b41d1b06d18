"""This app's background work."""

from apps.campaigns.models import Campaign, Log, PastImport
from apps.campaigns.selectors.inputs import Rows
from apps.campaigns.services import evaluations, logs, past, pending, reports
from apps.compliance.errors import InputError
from apps.formats.errors import FormatError
from apps.formats.tabular.choices import questions_in
from apps.jobs.registry import handler
from apps.jobs.runner import Run

READ_TOGETHER = 50

reports.DRAFTING.register()
reports.ISSUING.register()
pending.TRYING.register()


@handler(evaluations.EVALUATE)
def evaluate(run: Run) -> None:
    """Evaluate one campaign. A batch reads the rows of several at a time."""
    run.progress(20, "Calcolo degli indici e delle riduzioni")
    if "rows" not in run.kept or run.item not in run.kept["rows"].campaigns:
        run.kept["rows"] = Rows.of(run.upcoming(READ_TOGETHER))
    evaluation = evaluations.compute(run.actor, run.item, run.kept["rows"])
    run.progress(80, "Salvataggio del risultato")
    with run.saving():
        stored = evaluations.store(evaluation)
        if run.batch_id is None:
            run.produced(stored)


@handler(logs.IMPORT)
@handler(logs.IMPORT_PERIOD)
def import_log(run: Run) -> None:
    """Read an uploaded file or a station's period, and save it as a log."""
    assert run.actor
    read = logs.read_upload if run.job.kind == logs.IMPORT else logs.read_period
    campaign = Campaign.objects.get(pk=run.item)
    try:
        reading = read(campaign, run.params, run.progress)
    except FormatError as error:
        if questions_in(error):
            logs.keep_for_answers(run.actor, campaign, run.params)
        raise
    with run.saving():
        run.produced(logs.store_new(run.actor, reading))


@handler(logs.REREAD)
def reread_log(run: Run) -> None:
    """Read a log's original again, and save the new result."""
    assert run.actor
    log = logs.read_again(Log.objects.get(pk=run.item), run.params, run.progress)
    with run.saving():
        run.produced(logs.store_reread(run.actor, log))


def _past_import(run: Run) -> PastImport:
    run.progress(10, "Lettura del file")
    if source := PastImport.objects.filter(pk=run.item).first():
        run.produced(source)
        return source
    raise InputError("Il file è stato eliminato: caricalo di nuovo.")


@handler(past.PREVIEW_JOB)
def preview_past(run: Run) -> None:
    """Read a large table of past measurements, and save the preview of its import."""
    source = _past_import(run)
    report = past.trial_report(source)
    with run.saving():
        past.save_past_preview(run.actor, source, report)


@handler(past.IMPORT_JOB)
def import_past(run: Run) -> None:
    """Read a large table of past measurements, and store the new ones."""
    source = _past_import(run)
    table = past.read_source(source)
    run.progress(60, f"Salvataggio di {len(table.rows)} misure")
    with run.saving():
        past.store_past(run.actor, source, table)
