import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("campaigns", "0001_initial"),
        ("catasto", "0001_initial"),
        ("jobs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Blob",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("digest", models.CharField(max_length=64, unique=True)),
                ("data", models.BinaryField()),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Batch",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("area", models.CharField(max_length=200, verbose_name="territorio")),
                ("day", models.DateField(verbose_name="data")),
                (
                    "regime_id",
                    models.CharField(
                        choices=[
                            ("dm381-1998", "DM 10 settembre 1998, n. 381"),
                            ("dpcm-2003", "DPCM 8 luglio 2003"),
                            ("dl179-2012", "DL 179/2012, art. 14"),
                            ("l214-2023", "L. 214/2023, art. 10"),
                        ],
                        max_length=20,
                        verbose_name="regime",
                    ),
                ),
                ("settings_json", models.JSONField()),
                (
                    "job",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="forecast_batch",
                        to="jobs.job",
                        verbose_name="elaborazione",
                    ),
                ),
            ],
            options={
                "verbose_name": "rivalutazione del catasto",
                "verbose_name_plural": "rivalutazioni del catasto",
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="Forecast",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("proposal", "Valutazione preventiva"),
                            ("variant", "Variante"),
                            ("site", "Previsione del sito"),
                        ],
                        max_length=10,
                        verbose_name="tipo",
                    ),
                ),
                ("subject", models.CharField(max_length=300, verbose_name="oggetto")),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="calcolata il")),
                ("engine_version", models.CharField(max_length=20, verbose_name="versione del motore di calcolo")),
                (
                    "regime_id",
                    models.CharField(
                        choices=[
                            ("dm381-1998", "DM 10 settembre 1998, n. 381"),
                            ("dpcm-2003", "DPCM 8 luglio 2003"),
                            ("dl179-2012", "DL 179/2012, art. 14"),
                            ("l214-2023", "L. 214/2023, art. 10"),
                        ],
                        max_length=20,
                        verbose_name="regime",
                    ),
                ),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("compliant", "Conforme"),
                            ("measure", "Conforme in previsione, con misure obbligatorie"),
                            ("over", "Superamento previsto"),
                        ],
                        max_length=12,
                        verbose_name="esito",
                    ),
                ),
                ("qualified", models.BooleanField(verbose_name="con riserva")),
                ("index", models.FloatField(verbose_name="indice massimo")),
                ("e_vm", models.FloatField(verbose_name="campo nel punto più esposto (V/m)")),
                ("threshold_vm", models.FloatField(verbose_name="valore applicabile (V/m)")),
                ("place", models.CharField(max_length=300, verbose_name="punto più esposto")),
                ("own_share", models.FloatField(verbose_name="quota dell'indice dovuta al richiedente o al sito")),
                (
                    "sensitive_index",
                    models.FloatField(null=True, verbose_name="indice massimo nei ricettori sensibili"),
                ),
                ("gap_count", models.PositiveIntegerField(verbose_name="impianti senza dati")),
                ("fails_only_together", models.BooleanField(verbose_name="supera solo insieme ad altre istanze")),
                ("spec_digest", models.CharField(blank=True, max_length=64)),
                ("inputs_digest", models.CharField(max_length=64)),
                ("results_digest", models.CharField(max_length=64)),
                (
                    "base",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="variants",
                        to="forecasts.forecast",
                        verbose_name="variante di",
                    ),
                ),
                (
                    "batch",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="forecasts",
                        to="forecasts.batch",
                        verbose_name="rivalutazione",
                    ),
                ),
                (
                    "configuration",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="forecasts",
                        to="catasto.configuration",
                        verbose_name="configurazione",
                    ),
                ),
                (
                    "created_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="richiesta da",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="forecasts",
                        to="catasto.site",
                        verbose_name="sito",
                    ),
                ),
            ],
            options={
                "verbose_name": "previsione",
                "verbose_name_plural": "previsioni",
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="Prescription",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                (
                    "forecast",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="forecasts.forecast",
                        verbose_name="previsione",
                    ),
                ),
                (
                    "variant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="forecasts.forecast",
                        verbose_name="variante",
                    ),
                ),
            ],
            options={
                "verbose_name": "prescrizione",
                "verbose_name_plural": "prescrizioni",
            },
        ),
        migrations.CreateModel(
            name="Verification",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                (
                    "campaign",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="verification",
                        to="campaigns.campaign",
                        verbose_name="campagna",
                    ),
                ),
                (
                    "forecast",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="forecasts.forecast",
                        verbose_name="previsione",
                    ),
                ),
            ],
            options={
                "verbose_name": "verifica di una previsione",
                "verbose_name_plural": "verifiche delle previsioni",
            },
        ),
        migrations.AddIndex(
            model_name="forecast",
            index=models.Index(fields=["batch", "-index"], name="forecast_by_rank"),
        ),
        migrations.AddConstraint(
            model_name="forecast",
            constraint=models.UniqueConstraint(fields=("batch", "site"), name="one_forecast_per_site_in_a_batch"),
        ),
    ]
