import django.db.models.deletion
from django.db import migrations, models

import apps.common.validators


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Antenna",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                ("label", models.CharField(max_length=60, verbose_name="settore o nome")),
                ("model", models.CharField(blank=True, max_length=200, verbose_name="tipo di antenna")),
                (
                    "size_m",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.Above(0), apps.common.validators.AtMost(400)],
                        verbose_name="dimensione massima (m)",
                    ),
                ),
                (
                    "height_m",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.Above(0), apps.common.validators.AtMost(500)],
                        verbose_name="altezza del centro elettrico dal suolo (m)",
                    ),
                ),
                (
                    "azimuth_deg",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.AtLeast(0), apps.common.validators.AtMost(360)],
                        verbose_name="azimut (° dal Nord geografico)",
                    ),
                ),
                (
                    "mechanical_tilt_deg",
                    models.FloatField(
                        default=0,
                        validators=[apps.common.validators.AtLeast(-90), apps.common.validators.AtMost(90)],
                        verbose_name="tilt meccanico (°, positivo in basso)",
                    ),
                ),
                (
                    "east_m",
                    models.FloatField(
                        default=0,
                        validators=[apps.common.validators.AtLeast(-500), apps.common.validators.AtMost(500)],
                        verbose_name="spostamento a Est del sito (m)",
                    ),
                ),
                (
                    "north_m",
                    models.FloatField(
                        default=0,
                        validators=[apps.common.validators.AtLeast(-500), apps.common.validators.AtMost(500)],
                        verbose_name="spostamento a Nord del sito (m)",
                    ),
                ),
            ],
            options={
                "verbose_name": "antenna",
                "verbose_name_plural": "antenne",
                "ordering": ("pk",),
            },
        ),
        migrations.CreateModel(
            name="BuildingSet",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                ("sha256", models.CharField(db_index=True, editable=False, max_length=64, verbose_name="SHA-256")),
                ("size_bytes", models.PositiveBigIntegerField(default=0, editable=False, verbose_name="dimensione")),
                ("filename", models.CharField(editable=False, max_length=200, verbose_name="nome del file")),
                ("content_type", models.CharField(default="application/octet-stream", editable=False, max_length=100)),
                ("west", models.FloatField(default=0, editable=False)),
                ("south", models.FloatField(default=0, editable=False)),
                ("east", models.FloatField(default=0, editable=False)),
                ("north", models.FloatField(default=0, editable=False)),
                ("name", models.CharField(max_length=200, verbose_name="nome")),
                ("imported_at", models.DateTimeField(auto_now_add=True, verbose_name="importato il")),
                (
                    "crs_name",
                    models.CharField(blank=True, editable=False, max_length=200, verbose_name="sistema di riferimento"),
                ),
                ("pending", models.BooleanField(default=False, editable=False)),
                ("layers", models.JSONField(default=list, editable=False)),
                ("options", models.JSONField(default=dict, editable=False)),
                ("notes", models.JSONField(default=list, editable=False)),
                ("rejected", models.JSONField(default=list, editable=False)),
            ],
            options={
                "verbose_name": "insieme di edifici",
                "verbose_name_plural": "insiemi di edifici",
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="Configuration",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("proposed", "Proposta"),
                            ("authorised", "Autorizzata"),
                            ("active", "Attiva"),
                            ("superseded", "Cessata"),
                            ("discarded", "Non realizzata"),
                        ],
                        default="proposed",
                        max_length=12,
                        verbose_name="stato",
                    ),
                ),
                ("reference", models.CharField(blank=True, max_length=200, verbose_name="titolo autorizzativo")),
                ("authorised_on", models.DateField(blank=True, null=True, verbose_name="autorizzata il")),
                ("active_from", models.DateField(blank=True, null=True, verbose_name="attiva dal")),
                ("active_until", models.DateField(blank=True, null=True, verbose_name="cessata il")),
                (
                    "declared_power_w",
                    models.FloatField(
                        blank=True,
                        help_text="Vale finché non sono descritte le portanti.",
                        null=True,
                        validators=[apps.common.validators.Above(0), apps.common.validators.AtMost(10000000)],
                        verbose_name="potenza totale in antenna (W)",
                    ),
                ),
                (
                    "frozen",
                    models.BooleanField(
                        default=False, editable=False, verbose_name="dati radioelettrici dichiarati in un'istanza"
                    ),
                ),
            ],
            options={
                "verbose_name": "configurazione",
                "verbose_name_plural": "configurazioni",
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="RegisterImport",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                ("sha256", models.CharField(db_index=True, editable=False, max_length=64, verbose_name="SHA-256")),
                ("size_bytes", models.PositiveBigIntegerField(default=0, editable=False, verbose_name="dimensione")),
                ("filename", models.CharField(editable=False, max_length=200, verbose_name="nome del file")),
                ("content_type", models.CharField(default="application/octet-stream", editable=False, max_length=100)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("uploaded", "Colonne da abbinare"),
                            ("previewed", "Da confermare"),
                            ("done", "Importato"),
                        ],
                        default="uploaded",
                        editable=False,
                        max_length=10,
                        verbose_name="stato",
                    ),
                ),
                ("uploaded_at", models.DateTimeField(auto_now_add=True, verbose_name="caricato il")),
                ("row_count", models.PositiveIntegerField(default=0, editable=False, verbose_name="righe")),
                ("header", models.JSONField(default=list, editable=False)),
                ("sample", models.JSONField(default=list, editable=False)),
                ("needs_epsg", models.BooleanField(default=False, editable=False)),
                ("options", models.JSONField(default=dict, editable=False)),
                ("report", models.JSONField(editable=False, null=True)),
            ],
            options={
                "verbose_name": "importazione di un catasto",
                "verbose_name_plural": "importazioni di un catasto",
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="AntennaPattern",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                ("sha256", models.CharField(db_index=True, editable=False, max_length=64, verbose_name="SHA-256")),
                ("size_bytes", models.PositiveBigIntegerField(default=0, editable=False, verbose_name="dimensione")),
                ("filename", models.CharField(editable=False, max_length=200, verbose_name="nome del file")),
                ("content_type", models.CharField(default="application/octet-stream", editable=False, max_length=100)),
                ("name", models.CharField(max_length=200, verbose_name="nome")),
                ("shared", models.BooleanField(default=False, verbose_name="a disposizione di tutti i gestori")),
                ("member", models.CharField(blank=True, editable=False, max_length=200)),
                ("reading", models.CharField(blank=True, editable=False, max_length=100, verbose_name="lettura")),
                ("data", models.JSONField(editable=False, null=True)),
                ("gain_dbi", models.FloatField(editable=False, null=True, verbose_name="guadagno (dBi)")),
                ("frequency_mhz", models.FloatField(editable=False, null=True, verbose_name="frequenza (MHz)")),
                (
                    "gestore",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="patterns",
                        to="accounts.gestore",
                        verbose_name="gestore",
                    ),
                ),
            ],
            options={
                "verbose_name": "diagramma d'antenna",
                "verbose_name_plural": "diagrammi d'antenna",
                "ordering": ("name", "pk"),
            },
        ),
        migrations.CreateModel(
            name="Carrier",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                (
                    "frequency_mhz",
                    models.FloatField(
                        validators=[apps.common.validators.AtLeast(0.1), apps.common.validators.AtMost(300000)],
                        verbose_name="frequenza (MHz)",
                    ),
                ),
                (
                    "bandwidth_mhz",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.Above(0), apps.common.validators.AtMost(10000)],
                        verbose_name="banda (MHz)",
                    ),
                ),
                (
                    "technology",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("gsm", "GSM"),
                            ("umts", "UMTS"),
                            ("lte", "LTE"),
                            ("nr", "5G NR"),
                            ("fm", "FM"),
                            ("am", "AM"),
                            ("dab", "DAB"),
                            ("dvb", "DVB-T"),
                            ("other", "Altra"),
                        ],
                        max_length=10,
                        verbose_name="tecnologia",
                    ),
                ),
                (
                    "power_w",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.Above(0), apps.common.validators.AtMost(10000000)],
                        verbose_name="potenza in antenna (W)",
                    ),
                ),
                (
                    "erp_w",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.Above(0), apps.common.validators.AtMost(1000000000)],
                        verbose_name="ERP (W)",
                    ),
                ),
                (
                    "gain_dbi",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.AtLeast(-30), apps.common.validators.AtMost(80)],
                        verbose_name="guadagno (dBi)",
                    ),
                ),
                (
                    "electrical_tilt_deg",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.AtLeast(-45), apps.common.validators.AtMost(45)],
                        verbose_name="tilt elettrico (°)",
                    ),
                ),
                (
                    "electrical_tilt_max_deg",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.AtLeast(-45), apps.common.validators.AtMost(45)],
                        verbose_name="tilt elettrico massimo, se variabile (°)",
                    ),
                ),
                (
                    "alpha24",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.Above(0), apps.common.validators.AtMost(1)],
                        verbose_name="α24",
                    ),
                ),
                (
                    "f_tdc",
                    models.FloatField(
                        default=1,
                        validators=[apps.common.validators.Above(0), apps.common.validators.AtMost(1)],
                        verbose_name="F_TDC",
                    ),
                ),
                (
                    "f_pr",
                    models.FloatField(
                        default=1,
                        validators=[apps.common.validators.Above(0), apps.common.validators.AtMost(1)],
                        verbose_name="F_PR",
                    ),
                ),
                (
                    "antenna",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="carriers", to="catasto.antenna"
                    ),
                ),
                (
                    "pattern",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="carriers",
                        to="catasto.antennapattern",
                        verbose_name="diagramma",
                    ),
                ),
            ],
            options={
                "verbose_name": "portante",
                "verbose_name_plural": "portanti",
                "ordering": ("pk",),
            },
        ),
        migrations.AddField(
            model_name="antenna",
            name="configuration",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="antennas", to="catasto.configuration"
            ),
        ),
        migrations.CreateModel(
            name="Impianto",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                ("name", models.CharField(max_length=200, verbose_name="nome")),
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
                ("technologies", models.CharField(blank=True, max_length=255, verbose_name="tecnologie dichiarate")),
                ("import_key", models.CharField(blank=True, editable=False, max_length=32)),
                (
                    "gestore",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="impianti",
                        to="accounts.gestore",
                        verbose_name="gestore",
                    ),
                ),
            ],
            options={
                "verbose_name": "impianto",
                "verbose_name_plural": "impianti",
                "ordering": ("name", "pk"),
            },
        ),
        migrations.AddField(
            model_name="configuration",
            name="impianto",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="configurations",
                to="catasto.impianto",
                verbose_name="impianto",
            ),
        ),
        migrations.AddField(
            model_name="configuration",
            name="shares_antennas_with",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="catasto.impianto",
                verbose_name="n-plexing con",
            ),
        ),
        migrations.CreateModel(
            name="PowerLimit",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                (
                    "factor",
                    models.FloatField(
                        validators=[apps.common.validators.Above(0), apps.common.validators.AtMost(1)],
                        verbose_name="fattore sulla potenza dichiarata",
                    ),
                ),
                (
                    "allowed_power_w",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.AtLeast(0), apps.common.validators.AtMost(10000000)],
                        verbose_name="potenza consentita (W)",
                    ),
                ),
                ("reference", models.CharField(max_length=300, verbose_name="provvedimento")),
                ("imposed_on", models.DateField(verbose_name="imposta il")),
                ("applied_on", models.DateField(blank=True, null=True, verbose_name="attuata il")),
                ("lifted_on", models.DateField(blank=True, null=True, verbose_name="revocata il")),
                (
                    "configuration",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="power_limits",
                        to="catasto.configuration",
                    ),
                ),
            ],
            options={
                "verbose_name": "limitazione di potenza",
                "verbose_name_plural": "limitazioni di potenza",
                "ordering": ("pk",),
            },
        ),
        migrations.CreateModel(
            name="Receptor",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                ("filed_north", models.CharField(blank=True, max_length=40, verbose_name="latitudine o Nord")),
                ("filed_east", models.CharField(blank=True, max_length=40, verbose_name="longitudine o Est")),
                ("filed_epsg", models.PositiveIntegerField(default=6706, verbose_name="sistema di riferimento")),
                ("latitude", models.FloatField(editable=False, verbose_name="latitudine RDN2008")),
                ("longitude", models.FloatField(editable=False, verbose_name="longitudine RDN2008")),
                (
                    "ground_altitude_m",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.AtLeast(-20), apps.common.validators.AtMost(4810)],
                        verbose_name="quota del suolo (m s.l.m.)",
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="nome")),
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
                        default=1,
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
                    "comune",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="receptors",
                        to="accounts.comune",
                        verbose_name="comune",
                    ),
                ),
            ],
            options={
                "verbose_name": "ricettore",
                "verbose_name_plural": "ricettori",
                "ordering": ("name", "pk"),
            },
        ),
        migrations.CreateModel(
            name="Site",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                ("filed_north", models.CharField(blank=True, max_length=40, verbose_name="latitudine o Nord")),
                ("filed_east", models.CharField(blank=True, max_length=40, verbose_name="longitudine o Est")),
                ("filed_epsg", models.PositiveIntegerField(default=6706, verbose_name="sistema di riferimento")),
                ("latitude", models.FloatField(editable=False, verbose_name="latitudine RDN2008")),
                ("longitude", models.FloatField(editable=False, verbose_name="longitudine RDN2008")),
                (
                    "ground_altitude_m",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.AtLeast(-20), apps.common.validators.AtMost(4810)],
                        verbose_name="quota del suolo (m s.l.m.)",
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="nome")),
                ("address", models.CharField(blank=True, max_length=300, verbose_name="indirizzo o località")),
                (
                    "notes",
                    models.TextField(
                        blank=True, help_text="Le vede solo l'agenzia.", max_length=5000, verbose_name="note interne"
                    ),
                ),
                (
                    "comune",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sites",
                        to="accounts.comune",
                        verbose_name="comune",
                    ),
                ),
            ],
            options={
                "verbose_name": "sito",
                "verbose_name_plural": "siti",
                "ordering": ("name", "pk"),
            },
        ),
        migrations.AddField(
            model_name="impianto",
            name="site",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="impianti",
                to="catasto.site",
                verbose_name="sito",
            ),
        ),
        migrations.CreateModel(
            name="Terrain",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                ("sha256", models.CharField(db_index=True, editable=False, max_length=64, verbose_name="SHA-256")),
                ("size_bytes", models.PositiveBigIntegerField(default=0, editable=False, verbose_name="dimensione")),
                ("filename", models.CharField(editable=False, max_length=200, verbose_name="nome del file")),
                ("content_type", models.CharField(default="application/octet-stream", editable=False, max_length=100)),
                ("west", models.FloatField(default=0, editable=False)),
                ("south", models.FloatField(default=0, editable=False)),
                ("east", models.FloatField(default=0, editable=False)),
                ("north", models.FloatField(default=0, editable=False)),
                ("name", models.CharField(max_length=200, verbose_name="nome")),
                ("imported_at", models.DateTimeField(auto_now_add=True, verbose_name="importato il")),
                (
                    "crs_name",
                    models.CharField(blank=True, editable=False, max_length=200, verbose_name="sistema di riferimento"),
                ),
                ("cell_m", models.FloatField(editable=False, verbose_name="lato della cella (m)")),
                ("min_m", models.FloatField(editable=False, verbose_name="quota minima (m)")),
                ("max_m", models.FloatField(editable=False, verbose_name="quota massima (m)")),
                ("notes", models.JSONField(default=list, editable=False)),
            ],
            options={
                "verbose_name": "modello del terreno",
                "verbose_name_plural": "modelli del terreno",
                "ordering": ("cell_m", "-pk"),
                "indexes": [models.Index(fields=["south", "west"], name="terrain_by_bounds")],
            },
        ),
        migrations.CreateModel(
            name="Building",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("west", models.FloatField(default=0, editable=False)),
                ("south", models.FloatField(default=0, editable=False)),
                ("east", models.FloatField(default=0, editable=False)),
                ("north", models.FloatField(default=0, editable=False)),
                ("footprint", models.JSONField()),
                ("latitude", models.FloatField()),
                ("longitude", models.FloatField()),
                ("height_m", models.FloatField(verbose_name="altezza dal suolo (m)")),
                ("height_from_floors", models.BooleanField(default=False, verbose_name="altezza stimata dai piani")),
                ("floors", models.PositiveSmallIntegerField(blank=True, null=True, verbose_name="piani fuori terra")),
                ("name", models.CharField(blank=True, max_length=200, verbose_name="nome")),
                ("use", models.CharField(blank=True, max_length=200, verbose_name="uso")),
                (
                    "building_set",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="buildings", to="catasto.buildingset"
                    ),
                ),
            ],
            options={
                "verbose_name": "edificio",
                "verbose_name_plural": "edifici",
                "ordering": ("pk",),
                "indexes": [models.Index(fields=["south", "west", "east", "north"], name="building_by_bounds")],
            },
        ),
        migrations.AddConstraint(
            model_name="configuration",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "active")),
                fields=("impianto",),
                name="one_active_configuration",
                violation_error_message="L'impianto ha già una configurazione attiva.",
            ),
        ),
        migrations.AddIndex(
            model_name="receptor",
            index=models.Index(fields=["latitude", "longitude"], name="receptor_by_position"),
        ),
        migrations.AddIndex(
            model_name="receptor",
            index=models.Index(fields=["name", "id"], name="receptor_by_name"),
        ),
        migrations.AddIndex(
            model_name="site",
            index=models.Index(fields=["latitude", "longitude"], name="site_by_position"),
        ),
        migrations.AddIndex(
            model_name="site",
            index=models.Index(fields=["name", "id"], name="site_by_name"),
        ),
        migrations.AddIndex(
            model_name="impianto",
            index=models.Index(fields=["name", "id"], name="impianto_by_name"),
        ),
        migrations.AddIndex(
            model_name="impianto",
            index=models.Index(fields=["service"], name="impianto_by_service"),
        ),
    ]
