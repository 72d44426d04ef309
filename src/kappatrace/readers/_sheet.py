"""A sheet of an .xlsx workbook as CSV text, so that one reader serves both."""

import csv
import io
import warnings
import zipfile
from contextlib import closing
from typing import Any

from kappatrace._limits import MAX_DOCUMENT_BYTES
from kappatrace.readers._source import DAMAGE, Source
from kappatrace.readers._xml import count_elements


def sheet_as_text(source: Source, sheet: str | int | None) -> tuple[str, str]:
    """Its name and its text, with a line for each row."""
    _check_archive(source)
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which play no part
        try:
            book = openpyxl.load_workbook(io.BytesIO(source.content), True, data_only=True)
        except Exception as failure:
            raise source.error(f"is no readable workbook: {failure}; save it as CSV") from None
        with closing(book):
            for page in book.worksheets:
                page.reset_dimensions()  # some programs state them wrongly
            page = _chosen(source, book.worksheets, sheet)
            return page.title, _as_text(source, page)


def _check_archive(source: Source) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
            if not any(name.startswith("xl/") for name in archive.namelist()):
                raise zipfile.BadZipFile("it holds neither a workbook nor one single file")
            source.check_size(sum(i.file_size for i in archive.infolist()), MAX_DOCUMENT_BYTES)
            for name in archive.namelist():
                # In any encoding, and without parsing the parts that are harmless
                if b"<!DOCTYPE" in (part := archive.read(name)).replace(b"\0", b""):
                    count_elements(source, io.BytesIO(part))
    except DAMAGE as failure:
        raise source.error(f"cannot be read: {failure}; save it as CSV or .xlsx") from None


def _chosen(source: Source, pages: list[Any], sheet: str | int | None) -> Any:
    names = [page.title for page in pages]
    if sheet is None:
        filled = [p for p in pages if any(c is not None for row in p.values for c in row)]
        if len(filled) == 1:
            return filled[0]
        if not filled:
            raise source.error("holds no data")
        first = filled[0].title
        raise source.error(
            f"has several sheets, {names[:8]}; choose one, as with sheet={first!r} or "
            f"--sheet {first!r}"
        )
    if sheet in names:
        return pages[names.index(sheet)]
    if str(sheet).isdecimal() and int(sheet) < len(pages):
        return pages[int(sheet)]
    raise source.error(f"has no sheet {sheet!r}; its sheets are {names[:8]}")


def _as_text(source: Source, page: Any) -> str:
    text, width = io.StringIO(), 0
    writer = csv.writer(text, lineterminator="\n")
    for row in page.values:
        cells = list(map(_as_typed, row))
        while cells and not cells[-1]:
            cells.pop()
        width = max(width, len(cells))
        writer.writerow(cells + [""] * (width - len(cells)))
        source.check_size(text.tell(), MAX_DOCUMENT_BYTES)
    return text.getvalue()


def _as_typed(cell: Any) -> str:
    if isinstance(cell, float):
        # 1.125 could be taken for thousands, but 1.1250 cannot.
        return str(int(cell)) if cell.is_integer() else _without_three_decimals(repr(cell))
    return "" if cell is None else " ".join(str(cell).splitlines())


def _without_three_decimals(number: str) -> str:
    return number + "0" * (len(number.partition(".")[2]) == 3 and "e" not in number)
