"""Tables written by other libraries than ours, in every container that the reader takes."""

import csv
import io
from datetime import date

import openpyxl
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P


def saved(book):
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def as_text(rows, separator=";", newline="\n", quoting=csv.QUOTE_MINIMAL):
    out = io.StringIO()
    csv.writer(out, delimiter=separator, lineterminator=newline, quoting=quoting).writerows(rows)
    return out.getvalue()


def xlsx_book(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets, 1):
        sheet = book.create_sheet(f"Foglio{number}")
        for row in rows:
            sheet.append(row)
    return book


def as_xlsx(*sheets):
    return saved(xlsx_book(*sheets))


def xls_book(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Foglio1")
    for index, row in enumerate(rows):
        for column, value in enumerate(row):
            if isinstance(value, date):
                sheet.write(index, column, value, xlwt.easyxf(num_format_str="DD/MM/YYYY"))
            elif value is not None:
                sheet.write(index, column, value)
    return book


def as_xls(rows):
    return saved(xls_book(rows))


def ods_cell(value, **attributes):
    if isinstance(value, TableCell().__class__):
        return value
    if value is None:
        return TableCell(**attributes)
    if isinstance(value, date):
        return TableCell(valuetype="date", datevalue=value.isoformat())
    if not isinstance(value, str):
        return TableCell(valuetype="float", value=repr(value), **attributes)
    cell = TableCell(valuetype="string", **attributes)
    cell.addElement(P(text=value))
    return cell


def as_ods(rows):
    book, table = OpenDocumentSpreadsheet(), Table(name="Foglio1")
    for values in rows:
        row = TableRow()
        for value in values or [None]:
            row.addElement(ods_cell(value))
        table.addElement(row)
    book.spreadsheet.addElement(table)
    return saved(book)


WORKBOOKS = [as_xlsx, as_xls, as_ods]
