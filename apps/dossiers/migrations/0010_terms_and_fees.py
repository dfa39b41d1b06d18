from typing import Any

import django.db.models.deletion
from django.db import migrations, models

from apps.dossiers.rules.deadlines import build_due


def twelve_months(apps: Any, schema_editor: Any) -> None:
    """Give the dossiers that were granted and never activated the last day for their works."""
    rows = apps.get_model("dossiers", "Dossier").objects
    for pk, day in rows.filter(state__in=("authorised", "tacit-consent")).values_list("pk", "decided_on"):
        if day:
            rows.filter(pk=pk).update(build_due=build_due(day))
    schema_editor.connection.check_constraints()  # PostgreSQL builds no index on a table that has checks pending.


class Migration(migrations.Migration):
    dependencies = [
        ("documents", "0005_mail_accounts"),
        ("dossiers", "0009_parere_wording"),
    ]

    operations = [
        migrations.AddField(
            model_name="dossier",
            name="activation_notified_on",
            field=models.DateField(blank=True, null=True, verbose_name="attivazione comunicata il"),
        ),
        migrations.AddField(
            model_name="dossier",
            name="build_due",
            field=models.DateField(blank=True, null=True, verbose_name="termine per le opere"),
        ),
        migrations.AddField(
            model_name="dossier",
            name="built_on",
            field=models.DateField(blank=True, null=True, verbose_name="opere realizzate il"),
        ),
        migrations.AddField(
            model_name="dossier",
            name="comune_answered_on",
            field=models.DateField(blank=True, null=True, verbose_name="integrazioni arrivate al Comune il"),
        ),
        migrations.AddField(
            model_name="dossier",
            name="comune_requested_on",
            field=models.DateField(blank=True, null=True, verbose_name="integrazioni chieste dal Comune il"),
        ),
        migrations.AddField(
            model_name="dossier",
            name="dissent_by",
            field=models.CharField(blank=True, max_length=200, verbose_name="dissenso espresso da"),
        ),
        migrations.AddField(
            model_name="dossier",
            name="dissent_on",
            field=models.DateField(blank=True, null=True, verbose_name="dissenso espresso il"),
        ),
        migrations.AddField(
            model_name="dossier",
            name="earlier_rules",
            field=models.BooleanField(
                default=True, verbose_name="termini senza proroga festiva e con una sola sospensione"
            ),
        ),
        migrations.AddField(
            model_name="dossier",
            name="local_holiday",
            field=models.CharField(blank=True, max_length=5, verbose_name="festa patronale"),
        ),
        migrations.AddField(
            model_name="dossier",
            name="replied_on",
            field=models.DateField(blank=True, null=True, verbose_name="osservazioni presentate il"),
        ),
        migrations.AddField(
            model_name="dossier",
            name="request_document",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="documents.document",
                verbose_name="richiesta di integrazioni",
            ),
        ),
        migrations.AddField(
            model_name="dossier",
            name="warned_on",
            field=models.DateField(blank=True, null=True, verbose_name="preavviso di diniego del"),
        ),
        migrations.AddField(
            model_name="dossier",
            name="warning_pauses_term",
            field=models.BooleanField(default=False, verbose_name="il preavviso di diniego sospende il termine"),
        ),
        migrations.AddField(
            model_name="dossier",
            name="works_flagged_on",
            field=models.DateField(blank=True, null=True, verbose_name="dodici mesi segnalati il"),
        ),
        migrations.CreateModel(
            name="Fee",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                ("tariff_eur", models.DecimalField(decimal_places=2, max_digits=8, verbose_name="tariffa (€)")),
                ("joint", models.BooleanField(default=False, verbose_name="presentazione congiunta")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("due", "Da incassare"),
                            ("paid", "Pagato"),
                            ("exempt", "Esente"),
                            ("late", "Non dovuto: parere oltre il termine"),
                        ],
                        default="due",
                        max_length=10,
                        verbose_name="stato",
                    ),
                ),
                ("paid_on", models.DateField(blank=True, null=True, verbose_name="pagato il")),
                (
                    "reference",
                    models.CharField(blank=True, max_length=200, verbose_name="estremi del pagamento, o motivo"),
                ),
                (
                    "dossier",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="fee",
                        to="dossiers.dossier",
                        verbose_name="istanza",
                    ),
                ),
            ],
            options={
                "verbose_name": "contributo",
                "verbose_name_plural": "contributi",
                "ordering": ("-pk",),
            },
        ),
        migrations.RunPython(twelve_months, migrations.RunPython.noop),
    ]
