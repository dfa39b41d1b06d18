"""The rejected rows of an import, as a table that can be corrected and imported again."""

from django.http import HttpResponseBase
from django.utils.translation import gettext as _

from apps.catasto.models import RegisterImport
from apps.common.downloads import table_response
from apps.formats.readers.register import raw_register
from apps.formats.tabular.cells import cell_text


def rejected_response(source: RegisterImport, extension: str) -> HttpResponseBase:
    """A download of an import's rejected rows, each with its reason.

    The file's own columns come first, so the same matching of columns holds.
    """
    reasons = {each["row"]: each["reason"] for each in (source.report or {}).get("rejected", ())}
    raw = raw_register(source.read())
    rows = (
        [*(cell_text(row.cell(index)) for index in range(len(raw.header))), row.number, reasons[row.number]]
        for row in raw.rows
        if row.number in reasons
    )
    return table_response(
        "righe-scartate", extension, [*raw.header, _("Riga di origine"), _("Motivo dello scarto")], rows
    )
