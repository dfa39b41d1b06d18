"""An XML document as a tree of plain names. Nothing that it points to is opened, and no entity is expanded."""

from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from apps.formats.errors import FormatError

MAX_DEPTH = 100


def read_markup(text: str) -> Element:
    """The root of a document. Tags and attributes lose their prefixes, which exports often fail to declare."""
    parser, tree, depth = expat.ParserCreate(), TreeBuilder(), 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > MAX_DEPTH:
            raise FormatError("il file XML ha troppi elementi annidati.", row=parser.CurrentLineNumber)
        tree.start(_local(tag), {_local(name): value for name, value in attributes.items() if name[:5] != "xmlns"})

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        tree.end(_local(tag))

    def refuse(*_declaration: object) -> None:
        raise FormatError("il file XML ha un DOCTYPE, che può rimandare ad altri file: esportarlo senza.")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, tree.data
    parser.StartDoctypeDeclHandler = refuse
    body = text.lstrip()
    try:
        parser.Parse(body, True)
    except expat.ExpatError as fault:
        row = fault.lineno + text.count("\n", 0, len(text) - len(body))
        raise FormatError(
            "il file XML è incompleto o ha un errore di sintassi: esportarlo di nuovo.", row=row
        ) from None
    return tree.close()


def _local(name: str) -> str:
    return name.rpartition(":")[2]
