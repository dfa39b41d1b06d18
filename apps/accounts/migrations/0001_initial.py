import datetime

import django.contrib.auth.validators
import django.core.serializers.json
import django.core.validators
import django.db.models.deletion
import django.db.models.functions.text
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import apps.accounts.models.agency
import apps.common.validators


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="User",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                (
                    "username",
                    models.CharField(
                        max_length=150,
                        unique=True,
                        validators=[django.contrib.auth.validators.UnicodeUsernameValidator()],
                        verbose_name="nome utente",
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        help_text="Come deve comparire nei documenti.", max_length=150, verbose_name="nome e cognome"
                    ),
                ),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="e-mail")),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("tecnico", "Tecnico ARPA"),
                            ("responsabile", "Responsabile ARPA"),
                            ("gestore", "Gestore"),
                            ("authority", "Comune, Provincia o Regione"),
                            ("asl", "ASL"),
                            ("administrator", "Amministratore"),
                        ],
                        max_length=15,
                        verbose_name="ruolo",
                    ),
                ),
                ("is_active", models.BooleanField(default=True, verbose_name="può accedere")),
                ("is_demo", models.BooleanField(default=False, editable=False, verbose_name="utenza dimostrativa")),
            ],
            options={
                "verbose_name": "utente",
                "verbose_name_plural": "utenti",
                "ordering": ("name", "pk"),
            },
        ),
        migrations.CreateModel(
            name="Body",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("comune", "Comune"),
                            ("provincia", "Provincia"),
                            ("regione", "Regione"),
                            ("asl", "ASL"),
                        ],
                        max_length=10,
                        verbose_name="tipo",
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="denominazione")),
                ("pec", models.EmailField(blank=True, max_length=254, verbose_name="PEC")),
                (
                    "province_code",
                    models.CharField(
                        blank=True, help_text="Per una Provincia.", max_length=2, verbose_name="sigla della provincia"
                    ),
                ),
                (
                    "region_name",
                    models.CharField(blank=True, help_text="Per una Regione.", max_length=120, verbose_name="regione"),
                ),
            ],
            options={
                "verbose_name": "ente",
                "verbose_name_plural": "enti",
                "ordering": ("name", "pk"),
            },
        ),
        migrations.CreateModel(
            name="Agency",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                (
                    "name",
                    models.CharField(
                        default="Agenzia regionale per la protezione dell'ambiente",
                        max_length=200,
                        verbose_name="denominazione",
                    ),
                ),
                ("short_name", models.CharField(default="ARPA", max_length=40, verbose_name="sigla")),
                ("department", models.CharField(blank=True, max_length=200, verbose_name="struttura")),
                ("address", models.CharField(blank=True, max_length=200, verbose_name="indirizzo")),
                ("city", models.CharField(blank=True, max_length=100, verbose_name="città")),
                ("phone", models.CharField(blank=True, max_length=40, verbose_name="telefono")),
                ("pec", models.EmailField(blank=True, max_length=254, verbose_name="PEC")),
                ("logo_sha256", models.CharField(blank=True, editable=False, max_length=64, verbose_name="logo")),
                (
                    "trigger",
                    models.FloatField(
                        choices=[(1.0, "1, come nelle linee guida"), (0.8, "0,8, come si può leggere l'Allegato C")],
                        default=1.0,
                        verbose_name="soglia di intervento della riduzione",
                    ),
                ),
                ("cut_at_limit", models.BooleanField(default=False, verbose_name="un indice pari a 1 va ridotto")),
                (
                    "quality_orders_cut",
                    models.BooleanField(
                        default=True, verbose_name="l'obiettivo di qualità nazionale impone la riduzione"
                    ),
                ),
                (
                    "several_points",
                    models.CharField(
                        choices=[
                            ("smallest-factor", "Ogni sorgente prende il fattore minore tra quelli dei singoli punti"),
                            ("worst-first", "Si riduce nel punto peggiore, poi negli altri solo se ancora superati"),
                        ],
                        default="smallest-factor",
                        max_length=20,
                        verbose_name="riduzione su più punti",
                    ),
                ),
                (
                    "local_objective_vm",
                    models.FloatField(
                        blank=True,
                        help_text="È riportato a parte e non impone mai una riduzione.",
                        null=True,
                        verbose_name="obiettivo di qualità locale (V/m)",
                    ),
                ),
                (
                    "dpcm_2003_from",
                    models.DateField(default=datetime.date(2003, 9, 12), verbose_name="inizio del DPCM 8/7/2003"),
                ),
                (
                    "dl179_2012_from",
                    models.DateField(default=datetime.date(2012, 10, 20), verbose_name="inizio del DL 179/2012"),
                ),
                (
                    "l214_2023_from",
                    models.DateField(default=datetime.date(2024, 4, 29), verbose_name="inizio della L. 214/2023"),
                ),
                (
                    "lte_reference_signals",
                    models.JSONField(
                        default=apps.accounts.models.agency._lte_reference_signals,
                        verbose_name="n_RS per larghezza di banda LTE",
                    ),
                ),
                (
                    "request_days",
                    models.PositiveSmallIntegerField(
                        default=15,
                        validators=[apps.common.validators.AtLeast(1), apps.common.validators.AtMost(730)],
                        verbose_name="giorni per chiedere integrazioni",
                    ),
                ),
                (
                    "parere_days",
                    models.PositiveSmallIntegerField(
                        default=30,
                        validators=[apps.common.validators.AtLeast(1), apps.common.validators.AtMost(730)],
                        verbose_name="giorni per il parere",
                    ),
                ),
                (
                    "tacit_consent_days",
                    models.PositiveSmallIntegerField(
                        default=60,
                        validators=[apps.common.validators.AtLeast(1), apps.common.validators.AtMost(730)],
                        verbose_name="giorni per il silenzio assenso",
                    ),
                ),
                (
                    "request_pauses_term",
                    models.BooleanField(default=True, verbose_name="la richiesta di integrazioni sospende i termini"),
                ),
                (
                    "neighbour_radius_m",
                    models.PositiveIntegerField(
                        default=500,
                        validators=[apps.common.validators.AtLeast(300), apps.common.validators.AtMost(5000)],
                        verbose_name="raggio minimo degli impianti vicini (m)",
                    ),
                ),
                (
                    "ordering_authority",
                    models.CharField(
                        choices=[("comune", "Il Sindaco"), ("provincia", "La Provincia"), ("regione", "La Regione")],
                        default="comune",
                        max_length=10,
                        verbose_name="chi ordina il risanamento",
                    ),
                ),
                (
                    "risanamento_days",
                    models.PositiveSmallIntegerField(
                        default=60,
                        validators=[apps.common.validators.AtLeast(1), apps.common.validators.AtMost(730)],
                        verbose_name="giorni per il risanamento",
                    ),
                ),
                (
                    "tar_appeal_days",
                    models.PositiveSmallIntegerField(
                        default=60,
                        validators=[apps.common.validators.AtLeast(1), apps.common.validators.AtMost(730)],
                        verbose_name="giorni per il ricorso al TAR",
                    ),
                ),
                (
                    "head_of_state_appeal_days",
                    models.PositiveSmallIntegerField(
                        default=120,
                        validators=[apps.common.validators.AtLeast(1), apps.common.validators.AtMost(730)],
                        verbose_name="giorni per il ricorso al Capo dello Stato",
                    ),
                ),
                ("public_map", models.BooleanField(default=False, verbose_name="mappa pubblica attiva")),
            ],
            options={
                "verbose_name": "agenzia",
                "constraints": [models.CheckConstraint(condition=models.Q(("id", 1)), name="one_agency")],
            },
        ),
        migrations.CreateModel(
            name="ApiToken",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                ("name", models.CharField(max_length=100, verbose_name="a che cosa serve")),
                ("digest", models.CharField(editable=False, max_length=64, unique=True)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="creato il"),
                ),
                ("last_used_at", models.DateTimeField(editable=False, null=True, verbose_name="ultimo uso")),
                ("revoked_at", models.DateTimeField(editable=False, null=True, verbose_name="revocato il")),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="tokens",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="utente",
                    ),
                ),
            ],
            options={
                "verbose_name": "token API",
                "verbose_name_plural": "token API",
                "ordering": ("-pk",),
            },
        ),
        migrations.AddField(
            model_name="user",
            name="body",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="users",
                to="accounts.body",
                verbose_name="ente",
            ),
        ),
        migrations.CreateModel(
            name="Comune",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                ("name", models.CharField(max_length=120, verbose_name="nome")),
                (
                    "istat_code",
                    models.CharField(
                        db_index=True,
                        max_length=6,
                        validators=[
                            django.core.validators.RegexValidator("^[0-9]{6}$", "Il codice ISTAT ha sei cifre.")
                        ],
                        verbose_name="codice ISTAT",
                    ),
                ),
                (
                    "province_code",
                    models.CharField(
                        db_index=True,
                        max_length=2,
                        validators=[
                            django.core.validators.RegexValidator("^[A-Z]{2}$", "La sigla è di due lettere maiuscole.")
                        ],
                        verbose_name="sigla della provincia",
                    ),
                ),
                ("province_name", models.CharField(max_length=120, verbose_name="provincia")),
                ("region_name", models.CharField(max_length=120, verbose_name="regione")),
                ("pec", models.EmailField(blank=True, max_length=254, verbose_name="PEC")),
                (
                    "active",
                    models.BooleanField(
                        default=True, help_text="Non più, se il comune è stato soppresso.", verbose_name="esistente"
                    ),
                ),
            ],
            options={
                "verbose_name": "comune",
                "verbose_name_plural": "comuni",
                "ordering": ("name", "pk"),
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("active", True), models.Q(("istat_code", ""), _negated=True)),
                        fields=("istat_code",),
                        name="one_comune_per_istat_code",
                        violation_error_message="Esiste già un comune con questo codice ISTAT.",
                    )
                ],
            },
        ),
        migrations.AddField(
            model_name="body",
            name="comuni",
            field=models.ManyToManyField(
                blank=True,
                help_text="Per un Comune o una ASL.",
                related_name="bodies",
                to="accounts.comune",
                verbose_name="comuni",
            ),
        ),
        migrations.CreateModel(
            name="Gestore",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                ("name", models.CharField(max_length=200, verbose_name="ragione sociale")),
                ("tax_code", models.CharField(blank=True, max_length=16, verbose_name="partita IVA o codice fiscale")),
                ("address", models.CharField(blank=True, max_length=200, verbose_name="sede legale")),
                ("pec", models.EmailField(blank=True, max_length=254, verbose_name="PEC")),
            ],
            options={
                "verbose_name": "gestore",
                "verbose_name_plural": "gestori",
                "ordering": ("name", "pk"),
                "constraints": [
                    models.UniqueConstraint(
                        django.db.models.functions.text.Lower("name"),
                        name="one_gestore_per_name",
                        violation_error_message="Esiste già un gestore con questa ragione sociale.",
                    )
                ],
            },
        ),
        migrations.AddField(
            model_name="user",
            name="gestore",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="users",
                to="accounts.gestore",
                verbose_name="gestore",
            ),
        ),
        migrations.CreateModel(
            name="AuditEvent",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField(db_index=True, default=django.utils.timezone.now, verbose_name="quando")),
                ("action", models.CharField(max_length=200, verbose_name="azione")),
                ("subject_type", models.CharField(max_length=100, verbose_name="tipo di oggetto")),
                ("subject_id", models.BigIntegerField(verbose_name="identificativo dell'oggetto")),
                ("subject_label", models.CharField(max_length=200, verbose_name="oggetto")),
                (
                    "changes",
                    models.JSONField(
                        default=dict, encoder=django.core.serializers.json.DjangoJSONEncoder, verbose_name="modifiche"
                    ),
                ),
                (
                    "details",
                    models.JSONField(
                        default=dict, encoder=django.core.serializers.json.DjangoJSONEncoder, verbose_name="dettagli"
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
            ],
            options={
                "verbose_name": "evento",
                "verbose_name_plural": "registro delle modifiche",
                "ordering": ("-pk",),
                "indexes": [models.Index(fields=["subject_type", "subject_id"], name="audit_by_subject")],
            },
        ),
        migrations.AddConstraint(
            model_name="user",
            constraint=models.UniqueConstraint(
                django.db.models.functions.text.Lower("username"),
                name="one_user_per_username",
                violation_error_message="Questo nome utente è già in uso.",
            ),
        ),
        migrations.AddConstraint(
            model_name="user",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(
                        ("body", None), ("gestore", None), ("role__in", ("tecnico", "responsabile", "administrator"))
                    ),
                    models.Q(("body", None), ("gestore__isnull", False), ("role", "gestore")),
                    models.Q(("body__isnull", False), ("gestore", None), ("role__in", ("authority", "asl"))),
                    _connector="OR",
                ),
                name="user_belongs_where_its_role_says",
                violation_error_message="Un gestore va collegato alla sua società, un'autorità o una ASL al suo ente, il personale dell'agenzia a nessuno dei due.",
            ),
        ),
    ]
