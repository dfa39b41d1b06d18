import re

import pytest

from apps.documents.services import issuing
from tests.pdfs import stand_in


@pytest.fixture(autouse=True)
def notices_unprinted(monkeypatch):
    """Many steps issue a notice or a closing act. No test here reads their layout, which takes seconds."""
    render_pdf = issuing.render_pdf

    def render(page, *rest):
        return (stand_in if re.search("<title>(Comunicazione|Atto di chiusura|Schema di avvio)", page) else render_pdf)(
            page, *rest
        )

    monkeypatch.setattr(issuing, "render_pdf", render)
