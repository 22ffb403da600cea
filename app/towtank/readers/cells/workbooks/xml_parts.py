"""The XML files inside a zipped workbook, read and copied as streams."""

import io
import shutil
from collections.abc import Callable, Mapping
from typing import Protocol, TypeAlias
from xml.parsers import expat
from xml.sax.saxutils import XMLGenerator
from xml.sax.xmlreader import AttributesImpl
from zipfile import ZipFile

Attributes: TypeAlias = dict[str, str]

_CHUNK_BYTES = 2**20


class Cursor(Protocol):
    """Follows a sheet's XML, and knows which cell it is at."""

    def start(self, tag: str, attributes: Attributes) -> None: ...

    def end(self, tag: str) -> None: ...


def parse_part(
    book: ZipFile, part: str, cursor: Cursor, on_text: Callable[[str], None] | None = None
) -> None:
    """Report each tag of a part to the cursor. Tags keep their prefixes, as in "table:table"."""
    parser = expat.ParserCreate()
    parser.StartElementHandler = cursor.start
    parser.EndElementHandler = cursor.end
    parser.CharacterDataHandler = on_text
    with book.open(part) as stream:
        while chunk := stream.read(_CHUNK_BYTES):
            parser.Parse(chunk, False)
    parser.Parse(b"", True)


def with_cells_emptied(
    book: ZipFile,
    part: str,
    cursor: Cursor,
    emptied: Callable[[str, Attributes], Attributes | None],
) -> bytes:
    """A copy of a part in which some cells are empty. No element is removed, so none can move.

    `emptied` is asked at each tag, after the cursor. For a cell that is to be empty, it gives the
    attributes that hold the cell's place.
    """
    copier = _Copier(cursor, emptied)
    parse_part(book, part, copier, copier.text)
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
    def __init__(
        self, cursor: Cursor, emptied: Callable[[str, Attributes], Attributes | None]
    ) -> None:
        self.output = io.StringIO()
        self._writer = XMLGenerator(self.output, "utf-8", short_empty_elements=True)
        self._writer.startDocument()
        self._cursor = cursor
        self._emptied = emptied
        self._depth_in_emptied_cell = 0

    def start(self, tag: str, attributes: Attributes) -> None:
        self._cursor.start(tag, attributes)
        if self._depth_in_emptied_cell:
            self._depth_in_emptied_cell += 1
            return
        kept_attributes = self._emptied(tag, attributes)
        if kept_attributes is not None:
            attributes = kept_attributes
            self._depth_in_emptied_cell = 1
        self._writer.startElement(tag, AttributesImpl(attributes))

    def text(self, text: str) -> None:
        if not self._depth_in_emptied_cell:
            self._writer.characters(text)

    def end(self, tag: str) -> None:
        self._cursor.end(tag)
        if self._depth_in_emptied_cell:
            self._depth_in_emptied_cell -= 1
        if not self._depth_in_emptied_cell:
            self._writer.endElement(tag)
