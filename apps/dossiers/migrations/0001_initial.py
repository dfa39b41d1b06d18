import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import apps.catasto.radio.spec
import apps.common.validators


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("campaigns", "0001_initial"),
        ("catasto", "0001_initial"),
        ("documents", "0001_initial"),
        ("forecasts", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Dossier",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                ("reference", models.CharField(blank=True, max_length=30, verbose_name="numero")),
                (
                    "kind",
                    models.CharField(
                        choices=[("new", "Nuovo impianto"), ("change", "Modifica di un impianto")],
                        max_length=10,
                        verbose_name="tipo",
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="impianto")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("submitted", "Presentata"),
                            ("under-review", "In istruttoria"),
                            ("documents-requested", "Integrazioni richieste"),
                            ("resubmitted", "Integrata"),
                            ("favourable", "Parere favorevole"),
                            ("prescriptions", "Parere con prescrizioni"),
                            ("negative", "Parere negativo"),
                            ("authorised", "Autorizzata"),
                            ("tacit-consent", "Silenzio assenso"),
                            ("refused", "Respinta dal Comune"),
                            ("active", "Impianto attivato"),
                            ("superseded", "Superata da una modifica"),
                            ("decommissioned", "Impianto dismesso"),
                            ("withdrawn", "Ritirata"),
                        ],
                        db_index=True,
                        default="submitted",
                        max_length=20,
                        verbose_name="stato",
                    ),
                ),
                ("submitted_on", models.DateField(verbose_name="presentata il")),
                ("request_days", models.PositiveSmallIntegerField(verbose_name="giorni per chiedere integrazioni")),
                ("parere_days", models.PositiveSmallIntegerField(verbose_name="giorni per il parere")),
                ("tacit_consent_days", models.PositiveSmallIntegerField(verbose_name="giorni per il silenzio assenso")),
                (
                    "request_pauses_term",
                    models.BooleanField(verbose_name="la richiesta di integrazioni sospende i termini"),
                ),
                ("requested_on", models.DateField(blank=True, null=True, verbose_name="integrazioni richieste il")),
                ("request_text", models.TextField(blank=True, max_length=5000, verbose_name="integrazioni richieste")),
                ("resubmitted_on", models.DateField(blank=True, null=True, verbose_name="integrata il")),
                ("parere_due", models.DateField(blank=True, null=True, verbose_name="termine per il parere")),
                ("decision_due", models.DateField(blank=True, null=True, verbose_name="termine per il diniego")),
                (
                    "outcome",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("favourable", "Favorevole"),
                            ("prescriptions", "Favorevole con prescrizioni"),
                            ("negative", "Negativo"),
                        ],
                        max_length=15,
                        verbose_name="parere",
                    ),
                ),
                ("parere_on", models.DateField(blank=True, null=True, verbose_name="parere emesso il")),
                (
                    "days_taken",
                    models.PositiveIntegerField(blank=True, null=True, verbose_name="giorni impiegati per il parere"),
                ),
                ("had_negative_parere", models.BooleanField(default=False, verbose_name="ha avuto un parere negativo")),
                ("decided_on", models.DateField(blank=True, null=True, verbose_name="decisa il")),
                ("decision_reference", models.CharField(blank=True, max_length=200, verbose_name="provvedimento")),
                ("activated_on", models.DateField(blank=True, null=True, verbose_name="attivato il")),
                ("closed_on", models.DateField(blank=True, null=True, verbose_name="chiusa il")),
                (
                    "assignee",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="in carico a",
                    ),
                ),
                (
                    "comune",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="dossiers",
                        to="accounts.comune",
                        verbose_name="comune",
                    ),
                ),
                (
                    "configuration",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="dossier",
                        to="catasto.configuration",
                        verbose_name="configurazione",
                    ),
                ),
                (
                    "gestore",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="dossiers",
                        to="accounts.gestore",
                        verbose_name="gestore",
                    ),
                ),
                (
                    "impianto",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="dossiers",
                        to="catasto.impianto",
                        verbose_name="impianto",
                    ),
                ),
            ],
            options={
                "verbose_name": "istanza",
                "verbose_name_plural": "istanze",
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="Draft",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                ("filed_north", models.CharField(blank=True, max_length=40, verbose_name="latitudine o Nord")),
                ("filed_east", models.CharField(blank=True, max_length=40, verbose_name="longitudine o Est")),
                ("filed_epsg", models.PositiveIntegerField(default=6706, verbose_name="sistema di riferimento")),
                ("latitude", models.FloatField(editable=False, null=True, verbose_name="latitudine RDN2008")),
                ("longitude", models.FloatField(editable=False, null=True, verbose_name="longitudine RDN2008")),
                (
                    "ground_altitude_m",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.AtLeast(-20), apps.common.validators.AtMost(4810)],
                        verbose_name="quota del suolo (m s.l.m.)",
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=200, verbose_name="nome dell'impianto")),
                ("code", models.CharField(blank=True, max_length=60, verbose_name="codice del gestore")),
                (
                    "service",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("mobile", "Telefonia mobile"),
                            ("radio", "Radio"),
                            ("tv", "Televisione"),
                            ("link", "Ponte radio"),
                            ("satellite", "Satellitare"),
                            ("amateur", "Radioamatore"),
                            ("other", "Altro"),
                        ],
                        max_length=10,
                        verbose_name="servizio",
                    ),
                ),
                ("address", models.CharField(blank=True, max_length=300, verbose_name="indirizzo o località")),
                (
                    "description",
                    models.TextField(blank=True, max_length=5000, verbose_name="descrizione dell'intervento"),
                ),
                (
                    "radio",
                    apps.catasto.radio.spec.RadioSpecField(
                        blank=True, default=dict, verbose_name="dati radioelettrici"
                    ),
                ),
                (
                    "map_confirmed",
                    models.JSONField(blank=True, default=list, verbose_name="contenuti della mappa confermati"),
                ),
                (
                    "no_places",
                    models.BooleanField(
                        default=False,
                        verbose_name="entro 300 m non ci sono abitazioni, nemmeno in costruzione, né luoghi di pubblico accesso",
                    ),
                ),
                (
                    "saved_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="salvata il"),
                ),
                (
                    "comune",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="drafts",
                        to="accounts.comune",
                        verbose_name="comune",
                    ),
                ),
                (
                    "dossier",
                    models.OneToOneField(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="draft",
                        to="dossiers.dossier",
                    ),
                ),
                (
                    "gestore",
                    models.ForeignKey(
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
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="catasto.impianto",
                        verbose_name="impianto",
                    ),
                ),
                (
                    "shares_antennas_with",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="catasto.impianto",
                        verbose_name="n-plexing con",
                    ),
                ),
            ],
            options={
                "verbose_name": "bozza di istanza",
                "verbose_name_plural": "bozze di istanza",
                "ordering": ("-saved_at", "-pk"),
            },
        ),
        migrations.CreateModel(
            name="DraftAttachment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                ("sha256", models.CharField(db_index=True, editable=False, max_length=64, verbose_name="SHA-256")),
                ("size_bytes", models.PositiveBigIntegerField(default=0, editable=False, verbose_name="dimensione")),
                ("filename", models.CharField(editable=False, max_length=200, verbose_name="nome del file")),
                ("content_type", models.CharField(default="application/octet-stream", editable=False, max_length=100)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("map", "Mappa in scala 1:1500"),
                            ("data-sheet", "Scheda tecnica delle antenne"),
                            ("report", "Relazione tecnica"),
                            ("drawing", "Elaborato grafico o fotografia"),
                            ("other", "Altro documento"),
                        ],
                        max_length=12,
                        verbose_name="tipo",
                    ),
                ),
                ("description", models.CharField(blank=True, max_length=200, verbose_name="descrizione")),
                ("sheet_side_mm", models.FloatField(editable=False, null=True)),
                (
                    "draft",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="attachments",
                        to="dossiers.draft",
                        verbose_name="bozza",
                    ),
                ),
            ],
            options={
                "verbose_name": "allegato di una bozza",
                "verbose_name_plural": "allegati di una bozza",
                "ordering": ("pk",),
            },
        ),
        migrations.CreateModel(
            name="DraftPlace",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                ("filed_north", models.CharField(blank=True, max_length=40, verbose_name="latitudine o Nord")),
                ("filed_east", models.CharField(blank=True, max_length=40, verbose_name="longitudine o Est")),
                ("filed_epsg", models.PositiveIntegerField(default=6706, verbose_name="sistema di riferimento")),
                ("latitude", models.FloatField(editable=False, null=True, verbose_name="latitudine RDN2008")),
                ("longitude", models.FloatField(editable=False, null=True, verbose_name="longitudine RDN2008")),
                (
                    "ground_altitude_m",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.AtLeast(-20), apps.common.validators.AtMost(4810)],
                        verbose_name="quota del suolo (m s.l.m.)",
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="nome o descrizione")),
                ("address", models.CharField(blank=True, max_length=300, verbose_name="indirizzo")),
                (
                    "place",
                    models.CharField(
                        choices=[
                            ("accessible", "Luogo accessibile alla popolazione"),
                            ("dwelling", "Edificio o pertinenza con permanenza di almeno 4 ore"),
                            ("frequented", "Area intensamente frequentata"),
                        ],
                        default="dwelling",
                        max_length=12,
                        verbose_name="tipo di luogo",
                    ),
                ),
                (
                    "floors",
                    models.PositiveSmallIntegerField(
                        help_text="1 per un luogo all'aperto.",
                        validators=[apps.common.validators.AtLeast(1), apps.common.validators.AtMost(100)],
                        verbose_name="piani fuori terra",
                    ),
                ),
                (
                    "sensitive",
                    models.BooleanField(default=False, verbose_name="ricettore sensibile (scuola, asilo, ospedale)"),
                ),
                ("under_construction", models.BooleanField(default=False, verbose_name="in costruzione")),
                (
                    "draft",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="places",
                        to="dossiers.draft",
                        verbose_name="bozza",
                    ),
                ),
            ],
            options={
                "verbose_name": "luogo di una bozza",
                "verbose_name_plural": "luoghi di una bozza",
                "ordering": ("pk",),
            },
        ),
        migrations.CreateModel(
            name="Opinion",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="espressa il")),
                (
                    "stance",
                    models.CharField(
                        choices=[
                            ("no-remarks", "Nessuna osservazione"),
                            ("remarks", "Con osservazioni"),
                            ("contrary", "Contraria"),
                        ],
                        max_length=12,
                        verbose_name="valutazione",
                    ),
                ),
                ("text", models.TextField(blank=True, max_length=5000, verbose_name="osservazioni")),
                (
                    "body",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.body",
                        verbose_name="ASL",
                    ),
                ),
                (
                    "dossier",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="opinions", to="dossiers.dossier"
                    ),
                ),
            ],
            options={
                "verbose_name": "valutazione della ASL",
                "verbose_name_plural": "valutazioni della ASL",
                "ordering": ("pk",),
            },
        ),
        migrations.CreateModel(
            name="ParereDraft",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                (
                    "stance",
                    models.CharField(
                        blank=True,
                        choices=[("favourable", "Favorevole, con le eventuali prescrizioni"), ("negative", "Negativo")],
                        max_length=10,
                        verbose_name="esito",
                    ),
                ),
                ("premise", models.TextField(blank=True, max_length=10000, verbose_name="premessa")),
                ("assessment", models.TextField(blank=True, max_length=10000, verbose_name="valutazione")),
                ("conclusion", models.TextField(blank=True, max_length=10000, verbose_name="conclusioni")),
                (
                    "further_prescriptions",
                    models.TextField(
                        blank=True,
                        help_text="Una per riga. Potenze, tilt, azimut e posizioni si prescrivono con una variante della previsione.",
                        max_length=10000,
                        verbose_name="altre prescrizioni",
                    ),
                ),
                (
                    "correction_reason",
                    models.TextField(blank=True, max_length=2000, verbose_name="motivo della rettifica"),
                ),
                ("ready", models.BooleanField(default=False, verbose_name="pronto per l'emissione")),
                (
                    "basis",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="forecasts.forecast",
                    ),
                ),
                (
                    "campaign",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="campaigns.campaign",
                        verbose_name="misure che prevalgono sulla previsione",
                    ),
                ),
                (
                    "dossier",
                    models.OneToOneField(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="parere_draft",
                        to="dossiers.dossier",
                    ),
                ),
            ],
            options={
                "verbose_name": "bozza di parere",
                "verbose_name_plural": "bozze di parere",
            },
        ),
        migrations.CreateModel(
            name="Step",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="quando")),
                ("author", models.CharField(blank=True, max_length=200, verbose_name="chi")),
                ("title", models.CharField(max_length=200, verbose_name="passaggio")),
                ("note", models.TextField(blank=True, verbose_name="nota")),
                (
                    "document",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="documents.document",
                    ),
                ),
                (
                    "dossier",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="steps", to="dossiers.dossier"
                    ),
                ),
            ],
            options={
                "verbose_name": "passaggio di un'istanza",
                "verbose_name_plural": "passaggi di un'istanza",
                "ordering": ("pk",),
            },
        ),
        migrations.CreateModel(
            name="Version",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("filed_north", models.CharField(blank=True, max_length=40, verbose_name="latitudine o Nord")),
                ("filed_east", models.CharField(blank=True, max_length=40, verbose_name="longitudine o Est")),
                ("filed_epsg", models.PositiveIntegerField(default=6706, verbose_name="sistema di riferimento")),
                ("latitude", models.FloatField(editable=False, null=True, verbose_name="latitudine RDN2008")),
                ("longitude", models.FloatField(editable=False, null=True, verbose_name="longitudine RDN2008")),
                (
                    "ground_altitude_m",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.AtLeast(-20), apps.common.validators.AtMost(4810)],
                        verbose_name="quota del suolo (m s.l.m.)",
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=200, verbose_name="nome dell'impianto")),
                ("code", models.CharField(blank=True, max_length=60, verbose_name="codice del gestore")),
                (
                    "service",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("mobile", "Telefonia mobile"),
                            ("radio", "Radio"),
                            ("tv", "Televisione"),
                            ("link", "Ponte radio"),
                            ("satellite", "Satellitare"),
                            ("amateur", "Radioamatore"),
                            ("other", "Altro"),
                        ],
                        max_length=10,
                        verbose_name="servizio",
                    ),
                ),
                ("address", models.CharField(blank=True, max_length=300, verbose_name="indirizzo o località")),
                (
                    "description",
                    models.TextField(blank=True, max_length=5000, verbose_name="descrizione dell'intervento"),
                ),
                (
                    "radio",
                    apps.catasto.radio.spec.RadioSpecField(
                        blank=True, default=dict, verbose_name="dati radioelettrici"
                    ),
                ),
                (
                    "map_confirmed",
                    models.JSONField(blank=True, default=list, verbose_name="contenuti della mappa confermati"),
                ),
                (
                    "no_places",
                    models.BooleanField(
                        default=False,
                        verbose_name="entro 300 m non ci sono abitazioni, nemmeno in costruzione, né luoghi di pubblico accesso",
                    ),
                ),
                ("number", models.PositiveSmallIntegerField(verbose_name="versione")),
                ("submitted_at", models.DateTimeField(verbose_name="presentata il")),
                ("shared_system", models.CharField(blank=True, max_length=450, verbose_name="n-plexing con")),
                ("warnings", models.JSONField(default=list, verbose_name="avvertenze")),
                (
                    "configuration",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="catasto.configuration"
                    ),
                ),
                (
                    "dossier",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="versions", to="dossiers.dossier"
                    ),
                ),
                (
                    "receipt",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="documents.document",
                        verbose_name="ricevuta",
                    ),
                ),
                (
                    "submitted_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "verbose_name": "versione di un'istanza",
                "verbose_name_plural": "versioni di un'istanza",
                "ordering": ("dossier_id", "number"),
            },
        ),
        migrations.CreateModel(
            name="Parere",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("favourable", "Favorevole"),
                            ("prescriptions", "Favorevole con prescrizioni"),
                            ("negative", "Negativo"),
                        ],
                        max_length=15,
                        verbose_name="esito",
                    ),
                ),
                ("prescriptions", models.JSONField(default=list, verbose_name="prescrizioni")),
                (
                    "document",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="documents.document",
                        verbose_name="documento",
                    ),
                ),
                (
                    "dossier",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="pareri",
                        to="dossiers.dossier",
                        verbose_name="istanza",
                    ),
                ),
                (
                    "forecast",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="forecasts.forecast"
                    ),
                ),
                (
                    "measurement",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="campaigns.evaluation",
                    ),
                ),
                (
                    "variant",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="forecasts.forecast",
                    ),
                ),
                (
                    "filed",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="dossiers.version"
                    ),
                ),
            ],
            options={
                "verbose_name": "parere",
                "verbose_name_plural": "pareri",
                "ordering": ("pk",),
            },
        ),
        migrations.CreateModel(
            name="DeclaredPlace",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                ("filed_north", models.CharField(blank=True, max_length=40, verbose_name="latitudine o Nord")),
                ("filed_east", models.CharField(blank=True, max_length=40, verbose_name="longitudine o Est")),
                ("filed_epsg", models.PositiveIntegerField(default=6706, verbose_name="sistema di riferimento")),
                ("latitude", models.FloatField(editable=False, null=True, verbose_name="latitudine RDN2008")),
                ("longitude", models.FloatField(editable=False, null=True, verbose_name="longitudine RDN2008")),
                (
                    "ground_altitude_m",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.AtLeast(-20), apps.common.validators.AtMost(4810)],
                        verbose_name="quota del suolo (m s.l.m.)",
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="nome o descrizione")),
                ("address", models.CharField(blank=True, max_length=300, verbose_name="indirizzo")),
                (
                    "place",
                    models.CharField(
                        choices=[
                            ("accessible", "Luogo accessibile alla popolazione"),
                            ("dwelling", "Edificio o pertinenza con permanenza di almeno 4 ore"),
                            ("frequented", "Area intensamente frequentata"),
                        ],
                        default="dwelling",
                        max_length=12,
                        verbose_name="tipo di luogo",
                    ),
                ),
                (
                    "floors",
                    models.PositiveSmallIntegerField(
                        help_text="1 per un luogo all'aperto.",
                        validators=[apps.common.validators.AtLeast(1), apps.common.validators.AtMost(100)],
                        verbose_name="piani fuori terra",
                    ),
                ),
                (
                    "sensitive",
                    models.BooleanField(default=False, verbose_name="ricettore sensibile (scuola, asilo, ospedale)"),
                ),
                ("under_construction", models.BooleanField(default=False, verbose_name="in costruzione")),
                (
                    "review",
                    models.CharField(
                        choices=[
                            ("pending", "Da esaminare"),
                            ("accepted", "Accolto nel catasto"),
                            ("set-aside", "Non accolto"),
                        ],
                        default="pending",
                        max_length=10,
                        verbose_name="esame",
                    ),
                ),
                (
                    "receptor",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="catasto.receptor",
                        verbose_name="ricettore",
                    ),
                ),
                (
                    "filed_in",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="places", to="dossiers.version"
                    ),
                ),
            ],
            options={
                "verbose_name": "luogo dichiarato",
                "verbose_name_plural": "luoghi dichiarati",
                "ordering": ("pk",),
            },
        ),
        migrations.CreateModel(
            name="Attachment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("sha256", models.CharField(db_index=True, editable=False, max_length=64, verbose_name="SHA-256")),
                ("size_bytes", models.PositiveBigIntegerField(default=0, editable=False, verbose_name="dimensione")),
                ("filename", models.CharField(editable=False, max_length=200, verbose_name="nome del file")),
                ("content_type", models.CharField(default="application/octet-stream", editable=False, max_length=100)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("map", "Mappa in scala 1:1500"),
                            ("data-sheet", "Scheda tecnica delle antenne"),
                            ("report", "Relazione tecnica"),
                            ("drawing", "Elaborato grafico o fotografia"),
                            ("other", "Altro documento"),
                        ],
                        max_length=12,
                        verbose_name="tipo",
                    ),
                ),
                ("description", models.CharField(blank=True, max_length=200, verbose_name="descrizione")),
                ("sheet_side_mm", models.FloatField(editable=False, null=True)),
                (
                    "filed_in",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="attachments", to="dossiers.version"
                    ),
                ),
            ],
            options={
                "verbose_name": "allegato",
                "verbose_name_plural": "allegati",
                "ordering": ("pk",),
            },
        ),
        migrations.AddConstraint(
            model_name="version",
            constraint=models.UniqueConstraint(fields=("dossier", "number"), name="one_version_per_number"),
        ),
    ]
