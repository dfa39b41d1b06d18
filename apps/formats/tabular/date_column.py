"""The order of a column's dates, decided once on all its rows."""

from apps.formats.errors import FormatError
from apps.formats.tabular.choices import TableChoices, TableQuestion, Topic
from apps.formats.tabular.raw_table import RawTable
from apps.formats.values.dates import DateOrder, has_am_pm, possible_orders, stated_order
from apps.formats.values.text import quoted


def date_order(raw: RawTable, index: int, choices: TableChoices) -> DateOrder:
    """The order that the user chose, or that the heading and the dates prove. With no sign of the other, day first."""
    if choices.date_order:
        return DateOrder(choices.date_order)
    cells = {row.cell(index): possible_orders(row.cell(index)) for row in raw.rows}
    proofs: dict[DateOrder, object] = {min(orders): cell for cell, orders in cells.items() if len(orders) == 1}
    if stated := stated_order(raw.header[index]):
        proofs[stated] = raw.header[index]
    if len(proofs) > 1:
        why = " e ".join(f"{quoted(proof)} è nell'ordine {order.label}" for order, proof in proofs.items())
    elif not proofs and any(cells.values()) and has_am_pm(cells):
        why = "gli orari con AM e PM fanno pensare che il mese preceda il giorno"
    else:
        return next(iter(proofs), DateOrder.DAY_FIRST)
    raise FormatError([order_question(why, raw.label(index))])


def order_question(why: str, column: str | None = None) -> TableQuestion:
    """The question about a column whose dates can be read in both orders."""
    cause = f"l'ordine delle date non è certo: {why}. Indicarlo, oppure scrivere le date come 2025-12-31."
    return TableQuestion(cause, None, column, Topic.DATE_ORDER, tuple(DateOrder))
