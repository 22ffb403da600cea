"""The XML files inside a zipped workbook, read and copied as streams."""

import io
import shutil
from collections.abc import Callable, Mapping
from typing import TypeAlias
from xml.parsers import expat
from xml.sax.saxutils import XMLGenerator
from xml.sax.xmlreader import AttributesImpl
from zipfile import ZipFile

Attributes: TypeAlias = dict[str, str]
TextHandler: TypeAlias = Callable[[str], None]
CellEmptier: TypeAlias = Callable[[str, Attributes], Attributes | None]

_CHUNK_BYTES = 2**20


def parse_part(
    book: ZipFile,
    part: str,
    on_start: Callable[[str, Attributes], None],
    on_text: TextHandler,
    on_end: TextHandler | None = None,
) -> None:
    """Report a part's opening tags, text and closing tags. A tag keeps its prefix."""
    parser = expat.ParserCreate()
    parser.StartElementHandler = on_start
    parser.CharacterDataHandler = on_text
    parser.EndElementHandler = on_end
    with book.open(part) as stream:
        while chunk := stream.read(_CHUNK_BYTES):
            parser.Parse(chunk, False)
    parser.Parse(b"", True)


def with_cells_emptied(
    book: ZipFile, part: str, emptied: CellEmptier, on_end: TextHandler | None = None
) -> bytes:
    """A copy of a part in which some cells are empty. No cell is removed, so none can move.

    `emptied` is called with every opening tag. For a cell that is to be empty it gives the
    attributes that hold the cell's place, and for anything else None.
    """
    copier = _Copier(emptied, on_end)
    parse_part(book, part, copier.start, copier.text, copier.end)
    return copier.output.getvalue().encode()


def with_parts_replaced(book: ZipFile, new_parts: Mapping[str, bytes]) -> bytes:
    output = io.BytesIO()
    with ZipFile(output, "w") as copy:
        for part in book.namelist():
            if part in new_parts:
                copy.writestr(part, new_parts[part])
                continue
            with book.open(part) as source, copy.open(part, "w") as target:
                shutil.copyfileobj(source, target)
    return output.getvalue()


class _Copier:
    def __init__(self, emptied: CellEmptier, on_end: TextHandler | None) -> None:
        self.output = io.StringIO()
        self._writer = XMLGenerator(self.output, "utf-8", short_empty_elements=True)
        self._writer.startDocument()
        self._on_end = on_end
        self._emptied = emptied
        self._depth_in_emptied_cell = 0

    def start(self, tag: str, attributes: Attributes) -> None:
        kept_attributes = self._emptied(tag, attributes)
        if self._depth_in_emptied_cell:
            self._depth_in_emptied_cell += 1
            return
        if kept_attributes is not None:
            attributes = kept_attributes
            self._depth_in_emptied_cell = 1
        self._writer.startElement(tag, AttributesImpl(attributes))

    def text(self, text: str) -> None:
        if not self._depth_in_emptied_cell:
            self._writer.characters(text)

    def end(self, tag: str) -> None:
        if self._on_end:
            self._on_end(tag)
        if self._depth_in_emptied_cell:
            self._depth_in_emptied_cell -= 1
        if not self._depth_in_emptied_cell:
            self._writer.endElement(tag)
