"""The order as a Word file, for the authority to put on its own letterhead."""

import io
from collections.abc import Sequence
from typing import Any

from apps.formats.values.text import xml_text
from apps.risanamenti.pdf.order_text import OrderBlock

DOCX = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"
TEXT_WIDTH_MM, FIGURE_COLUMN_MM = 170, 19


def write_docx(blocks: Sequence[OrderBlock], *, title: str, author: str, footer: str) -> bytes:
    """The bytes of a Word file that lays out the order's blocks on A4 pages."""
    from docx import Document
    from docx.enum.text import WD_ALIGN_PARAGRAPH as Align
    from docx.oxml import OxmlElement
    from docx.oxml.ns import qn
    from docx.shared import Mm, Pt

    document = Document()
    properties = document.core_properties
    properties.title, properties.author = xml_text(title)[:255], xml_text(author)[:255]
    properties.language, properties.comments = "it-IT", ""
    page = document.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(20)
    normal = document.styles["Normal"]
    normal.font.name, normal.font.size, normal.paragraph_format.space_after = "Arial", Pt(10), Pt(6)
    normal.element.get_or_add_rPr().append(OxmlElement("w:lang", {qn("w:val"): "it-IT"}))

    def write(paragraph: Any, text: str, align: Any = None, *, bold: bool = False, size: float | None = None) -> Any:
        run = paragraph.add_run(xml_text(text))
        run.bold, run.font.size, paragraph.alignment = bold or None, Pt(size) if size else None, align
        return paragraph.paragraph_format

    write(page.footer.paragraphs[0], footer, size=8)
    for block in blocks:
        match block.kind:
            case "title" | "lead":
                size = 13 if block.kind == "title" else 11
                write(document.add_paragraph(), block.text, Align.CENTER, bold=True, size=size).keep_with_next = True
            case "list":
                for item in block.items:
                    write(document.add_paragraph(style="List Bullet"), item)
            case "table":
                table = document.add_table(len(block.rows), len(block.rows[0]), "Table Grid")
                table.rows[0]._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))
                table.autofit = False
                name_mm = (TEXT_WIDTH_MM - FIGURE_COLUMN_MM * (len(table.columns) - block.left)) / block.left
                widths = [Mm(name_mm if n < block.left else FIGURE_COLUMN_MM) for n in range(len(table.columns))]
                for grid_column, width in zip(table.columns, widths, strict=True):
                    grid_column.width = width
                for number, (row, texts) in enumerate(zip(table.rows, block.rows, strict=True)):
                    row._tr.get_or_add_trPr().append(OxmlElement("w:cantSplit"))
                    for column, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
                        align = Align.LEFT if column < block.left else Align.RIGHT
                        cell.width = widths[column]
                        write(cell.paragraphs[0], text, align, bold=number == 0, size=8).space_after = Pt(1)
            case "signature":
                for position, item in enumerate(block.items):
                    layout = write(document.add_paragraph(), item, Align.CENTER if position else None)
                    layout.space_before, layout.keep_with_next = Pt(14), True
                    layout.left_indent = Mm(90) if position else None
            case "note":
                write(document.add_paragraph(), block.text, size=9).space_before = Pt(3)
            case _:
                layout = write(document.add_paragraph(), block.text, bold=block.kind == "subject")
                layout.keep_with_next = block.text.endswith(":") or None
    out = io.BytesIO()
    document.save(out)
    return out.getvalue()
