import copy

import pytest

from apps.documents.models import Kind
from apps.documents.pdf.acts import Act, Content
from apps.documents.services import issuing
from tests.pdfs import blank_pdf

TEMPLATE = """{% extends "documents/pdf/base.html" %}{% block content %}
<h2>Esito</h2><p class="prose">{{ text }}</p>{{ markup|safe }}
{% for page in more_pages %}<p class="new-page">Seguito</p>{% endfor %}{% endblock %}"""


@pytest.fixture
def make_act(settings, tmp_path):
    """`make_act(text=…, markup=…, more_pages=…, **fields)` is a one-paragraph act."""
    (tmp_path / "act.html").write_text(TEMPLATE)
    templates = copy.deepcopy(settings.TEMPLATES)
    templates[0]["DIRS"].append(tmp_path)
    settings.TEMPLATES = templates

    def make(text="Campo entro i limiti", markup="", more_pages="", images=None, **fields):
        content = Content({"text": text, "markup": markup, "more_pages": more_pages}, {"e_vm": 6.5}, images or {})
        return Act(**{"kind": Kind.REPORT, "subject": "Misure", "template": "act.html", "content": content, **fields})

    return make


@pytest.fixture
def quick_render(monkeypatch):
    """For tests of numbering and storage, where the pages do not matter."""
    monkeypatch.setattr(issuing, "render_pdf", lambda html, images, data: blank_pdf(html))


@pytest.fixture
def own_store(settings, tmp_path):
    settings.DATA_DIR = tmp_path / "data"
