import django.core.serializers.json
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Job",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("kind", models.CharField(max_length=60, verbose_name="tipo")),
                ("label", models.CharField(max_length=200, verbose_name="descrizione")),
                ("subject", models.CharField(blank=True, db_index=True, max_length=100)),
                ("params", models.JSONField(default=dict, encoder=django.core.serializers.json.DjangoJSONEncoder)),
                ("items", models.JSONField(default=list)),
                ("is_batch", models.BooleanField(default=False)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="avviato il")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("queued", "In coda"),
                            ("running", "In corso"),
                            ("done", "Concluso"),
                            ("failed", "Non riuscito"),
                            ("cancelled", "Annullato"),
                        ],
                        default="queued",
                        max_length=10,
                        verbose_name="stato",
                    ),
                ),
                ("total", models.PositiveIntegerField(default=1)),
                ("done", models.PositiveIntegerField(default=0)),
                ("item_percent", models.PositiveSmallIntegerField(default=0)),
                ("message", models.CharField(blank=True, max_length=200)),
                ("failures", models.JSONField(default=list)),
                ("result_id", models.BigIntegerField(null=True)),
                ("result_url", models.CharField(blank=True, max_length=300)),
                ("finished_at", models.DateTimeField(null=True, verbose_name="concluso il")),
                ("lease", models.UUIDField(null=True)),
                ("heartbeat_at", models.DateTimeField(null=True)),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                (
                    "batch",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.CASCADE, related_name="parts", to="jobs.job"
                    ),
                ),
                (
                    "created_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="avviato da",
                    ),
                ),
                (
                    "gestore",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.gestore"
                    ),
                ),
            ],
            options={
                "verbose_name": "elaborazione",
                "verbose_name_plural": "elaborazioni",
                "ordering": ("-pk",),
                "indexes": [models.Index(fields=["state", "id"], name="job_by_state")],
            },
        ),
    ]
