"""The technical sections alone, in the frame of a parere."""

from django.template import engines
from django.utils import timezone

from apps.accounts.models import Agency
from apps.documents.pdf.rendering import render_pdf

PAGE = """{% extends "documents/pdf/base.html" %}
{% block styles %}{% include "dossiers/pdf/parere_styles.html" %}{% endblock %}
{% block content %}{% include "dossiers/pdf/parere_sections.html" %}{% endblock %}
{% block signature %}{{ block.super }}{% include "dossiers/pdf/parere_map.html" %}{% endblock %}"""


def html_of(content):
    frame = {"agency": Agency.current(), "now": timezone.localtime()}
    return engines["django"].from_string(PAGE).render({**content.context, **frame})


def pdf_of(content):
    return render_pdf(html_of(content), content.images, content.data)
