import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import apps.common.validators


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("campaigns", "0001_initial"),
        ("catasto", "0001_initial"),
        ("documents", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Case",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("opened", "Atti in preparazione"),
                            ("issued", "In attesa dell'ordinanza"),
                            ("adopted", "Ordinanza adottata"),
                            ("completed", "Attuato, da verificare"),
                            ("recheck", "Verifica in corso"),
                            ("closed", "Risanato"),
                            ("archived", "Archiviato"),
                        ],
                        db_index=True,
                        default="opened",
                        max_length=10,
                        verbose_name="stato",
                    ),
                ),
                ("opened_on", models.DateField(default=django.utils.timezone.localdate, verbose_name="aperto il")),
                ("closed_on", models.DateField(blank=True, null=True, verbose_name="chiuso il")),
                ("round_number", models.PositiveSmallIntegerField(default=1, verbose_name="fase")),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="risanamenti",
                        to="catasto.site",
                        verbose_name="sito",
                    ),
                ),
            ],
            options={
                "verbose_name": "risanamento",
                "verbose_name_plural": "risanamenti",
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="Edition",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("sha256", models.CharField(db_index=True, editable=False, max_length=64, verbose_name="SHA-256")),
                ("size_bytes", models.PositiveBigIntegerField(default=0, editable=False, verbose_name="dimensione")),
                ("filename", models.CharField(editable=False, max_length=200, verbose_name="nome del file")),
                ("content_type", models.CharField(default="application/octet-stream", editable=False, max_length=100)),
                (
                    "authority_kind",
                    models.CharField(
                        choices=[
                            ("comune", "Comune"),
                            ("provincia", "Provincia"),
                            ("regione", "Regione"),
                            ("asl", "ASL"),
                        ],
                        max_length=10,
                        verbose_name="chi ordina",
                    ),
                ),
                ("engine_version", models.CharField(max_length=20, verbose_name="versione del motore di calcolo")),
                ("basis_json", models.JSONField()),
                ("plan_json", models.JSONField()),
                (
                    "evaluation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="campaigns.evaluation",
                        verbose_name="valutazione",
                    ),
                ),
                (
                    "order",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="documents.document",
                        verbose_name="schema di ordinanza",
                    ),
                ),
                (
                    "report",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="documents.document",
                        verbose_name="relazione tecnica",
                    ),
                ),
            ],
            options={
                "verbose_name": "atti di un risanamento",
                "verbose_name_plural": "atti di risanamenti",
                "ordering": ("pk",),
            },
        ),
        migrations.CreateModel(
            name="Adoption",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("sha256", models.CharField(db_index=True, editable=False, max_length=64, verbose_name="SHA-256")),
                ("size_bytes", models.PositiveBigIntegerField(default=0, editable=False, verbose_name="dimensione")),
                ("filename", models.CharField(editable=False, max_length=200, verbose_name="nome del file")),
                ("content_type", models.CharField(default="application/octet-stream", editable=False, max_length=100)),
                ("authority", models.CharField(max_length=140)),
                ("authority_name", models.CharField(max_length=200, verbose_name="autorità")),
                ("number", models.CharField(max_length=40, verbose_name="numero")),
                ("day", models.DateField(verbose_name="data")),
                ("term_days", models.PositiveSmallIntegerField(verbose_name="termine (giorni)")),
                ("recorded_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="registrata il")),
                (
                    "corrects",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="corrected_by",
                        to="risanamenti.adoption",
                        verbose_name="rettifica",
                    ),
                ),
                (
                    "recorded_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="registrata da",
                    ),
                ),
                (
                    "edition",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="adoptions",
                        to="risanamenti.edition",
                        verbose_name="atti",
                    ),
                ),
            ],
            options={
                "verbose_name": "ordinanza adottata",
                "verbose_name_plural": "ordinanze adottate",
                "ordering": ("pk",),
            },
        ),
        migrations.CreateModel(
            name="Obligation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                ("source", models.CharField(max_length=40, verbose_name="sorgente")),
                ("name", models.CharField(max_length=200, verbose_name="impianto")),
                ("factor", models.FloatField(blank=True, null=True, verbose_name="fattore di potenza")),
                ("reduction_db", models.FloatField(blank=True, null=True, verbose_name="riduzione (dB)")),
                ("allowed_power_w", models.FloatField(blank=True, null=True, verbose_name="potenza consentita (W)")),
                (
                    "earlier_allowed_w",
                    models.FloatField(
                        blank=True, null=True, verbose_name="potenza consentita da un atto precedente (W)"
                    ),
                ),
                ("term_days", models.PositiveSmallIntegerField(verbose_name="termine (giorni)")),
                ("notified_on", models.DateField(blank=True, null=True, verbose_name="notificata il")),
                ("due_on", models.DateField(blank=True, db_index=True, null=True, verbose_name="scadenza")),
                ("reminded_on", models.DateField(blank=True, null=True, verbose_name="promemoria inviato il")),
                ("defaulted_on", models.DateField(blank=True, null=True, verbose_name="inadempiente dal")),
                ("completed_on", models.DateField(blank=True, null=True, verbose_name="attuato il")),
                (
                    "declared_power_w",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.AtLeast(0), apps.common.validators.AtMost(10000000)],
                        verbose_name="potenza dopo l'intervento (W)",
                    ),
                ),
                ("declaration", models.TextField(blank=True, max_length=2000, verbose_name="intervento eseguito")),
                ("superseded_on", models.DateField(blank=True, null=True, verbose_name="sostituito il")),
                (
                    "edition",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="obligations",
                        to="risanamenti.edition",
                        verbose_name="atti",
                    ),
                ),
                (
                    "gestore",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.gestore",
                        verbose_name="gestore",
                    ),
                ),
                (
                    "impianto",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="catasto.impianto",
                    ),
                ),
                (
                    "new_configuration",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="catasto.configuration",
                        verbose_name="nuova configurazione",
                    ),
                ),
                (
                    "power_limit",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="catasto.powerlimit",
                        verbose_name="limitazione nel catasto",
                    ),
                ),
            ],
            options={
                "verbose_name": "obbligo di risanamento",
                "verbose_name_plural": "obblighi di risanamento",
                "ordering": ("pk",),
            },
        ),
        migrations.CreateModel(
            name="Proposal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                (
                    "method",
                    models.CharField(
                        choices=[
                            ("iterative", "Riduzione iterativa"),
                            ("optimal", "Riduzione complessiva minima"),
                            ("proposal", "Proposta dei gestori"),
                        ],
                        max_length=12,
                        verbose_name="metodo",
                    ),
                ),
                ("reasons", models.TextField(max_length=5000, verbose_name="motivazione")),
                (
                    "created_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, editable=False, verbose_name="presentata il"
                    ),
                ),
                ("terms_json", models.JSONField(editable=False)),
                ("plan_json", models.JSONField(editable=False)),
                ("parties_json", models.JSONField(editable=False)),
                ("sufficient", models.BooleanField(editable=False, verbose_name="raggiunge l'obiettivo")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("pending", "In esame"),
                            ("accepted", "Accolta"),
                            ("rejected", "Respinta"),
                            ("withdrawn", "Ritirata"),
                        ],
                        default="pending",
                        max_length=10,
                        verbose_name="stato",
                    ),
                ),
                ("decided_on", models.DateField(blank=True, null=True, verbose_name="decisa il")),
                ("decision", models.TextField(blank=True, max_length=2000, verbose_name="motivo della decisione")),
                (
                    "evaluation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="campaigns.evaluation",
                        verbose_name="valutazione",
                    ),
                ),
                (
                    "gestore",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.gestore",
                        verbose_name="presentata da",
                    ),
                ),
                (
                    "gestori",
                    models.ManyToManyField(
                        editable=False, related_name="+", to="accounts.gestore", verbose_name="gestori coinvolti"
                    ),
                ),
            ],
            options={
                "verbose_name": "proposta di riduzione concordata",
                "verbose_name_plural": "proposte di riduzione concordata",
                "ordering": ("-pk",),
            },
        ),
        migrations.AddField(
            model_name="edition",
            name="proposal",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="risanamenti.proposal",
                verbose_name="proposta",
            ),
        ),
        migrations.CreateModel(
            name="Consent",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("party", models.CharField(max_length=40, verbose_name="parte")),
                ("agrees", models.BooleanField(verbose_name="acconsente")),
                ("evidence", models.CharField(blank=True, max_length=300, verbose_name="estremi della comunicazione")),
                ("at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="registrato il")),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="registrato da",
                    ),
                ),
                (
                    "proposal",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="consents",
                        to="risanamenti.proposal",
                        verbose_name="proposta",
                    ),
                ),
            ],
            options={
                "verbose_name": "consenso",
                "verbose_name_plural": "consensi",
                "ordering": ("pk",),
            },
        ),
        migrations.CreateModel(
            name="ProposedChange",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "configuration",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="catasto.configuration"
                    ),
                ),
                (
                    "proposal",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="risanamenti.proposal"
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "proposte di riduzione concordata",
            },
        ),
        migrations.AddField(
            model_name="proposal",
            name="configurations",
            field=models.ManyToManyField(
                editable=False, related_name="+", through="risanamenti.ProposedChange", to="catasto.configuration"
            ),
        ),
        migrations.CreateModel(
            name="Round",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                ("number", models.PositiveSmallIntegerField(verbose_name="fase")),
                (
                    "agreement",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="risanamenti.proposal",
                        verbose_name="proposta accolta",
                    ),
                ),
                (
                    "campaign",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="campaigns.campaign",
                        verbose_name="campagna",
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="rounds",
                        to="risanamenti.case",
                        verbose_name="risanamento",
                    ),
                ),
                (
                    "comuni",
                    models.ManyToManyField(
                        editable=False, related_name="+", to="accounts.comune", verbose_name="comuni"
                    ),
                ),
                (
                    "edition",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="risanamenti.edition",
                        verbose_name="atti in vigore",
                    ),
                ),
                (
                    "gestori",
                    models.ManyToManyField(
                        editable=False, related_name="+", to="accounts.gestore", verbose_name="gestori"
                    ),
                ),
                (
                    "outcome",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="campaigns.evaluation",
                        verbose_name="esito della verifica",
                    ),
                ),
                (
                    "recheck_campaign",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="campaigns.campaign",
                        verbose_name="campagna di verifica",
                    ),
                ),
            ],
            options={
                "verbose_name": "fase di un risanamento",
                "verbose_name_plural": "fasi di risanamenti",
                "ordering": ("case", "number"),
            },
        ),
        migrations.AddField(
            model_name="proposal",
            name="round",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="proposals",
                to="risanamenti.round",
                verbose_name="fase",
            ),
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="quando")),
                ("text", models.TextField(verbose_name="evento")),
                (
                    "audience",
                    models.CharField(
                        choices=[
                            ("all", "Tutte le parti"),
                            ("concerned", "Gli enti e il gestore interessato"),
                            ("agency", "Solo l'agenzia"),
                        ],
                        default="all",
                        max_length=10,
                    ),
                ),
                (
                    "actor",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="utente",
                    ),
                ),
                (
                    "gestore",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.gestore"
                    ),
                ),
                (
                    "round",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="events",
                        to="risanamenti.round",
                        verbose_name="fase",
                    ),
                ),
            ],
            options={
                "verbose_name": "evento di un risanamento",
                "verbose_name_plural": "eventi di risanamenti",
                "ordering": ("pk",),
            },
        ),
        migrations.AddField(
            model_name="edition",
            name="round",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="editions",
                to="risanamenti.round",
                verbose_name="fase",
            ),
        ),
        migrations.CreateModel(
            name="Wording",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                ("changed", models.JSONField(blank=True, default=dict, verbose_name="testi modificati")),
            ],
            options={
                "verbose_name": "testi dell'ordinanza",
                "verbose_name_plural": "testi dell'ordinanza",
                "constraints": [models.CheckConstraint(condition=models.Q(("id", 1)), name="one_wording")],
            },
        ),
        migrations.AddConstraint(
            model_name="case",
            constraint=models.UniqueConstraint(
                condition=models.Q(("closed_on", None)),
                fields=("site",),
                name="one_open_case_per_site",
                violation_error_message="Per questo sito c'è già un risanamento aperto.",
            ),
        ),
        migrations.AddConstraint(
            model_name="obligation",
            constraint=models.UniqueConstraint(fields=("edition", "source"), name="one_obligation_per_source"),
        ),
        migrations.AddConstraint(
            model_name="round",
            constraint=models.UniqueConstraint(fields=("case", "number"), name="one_round_per_number"),
        ),
    ]
