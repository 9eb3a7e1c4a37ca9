"""A text file's cells, whatever its encoding and separator."""

import codecs
import csv
import hashlib
import io
import itertools
import locale
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from xlratesuite.errors import InputError
from xlratesuite.garbage import no_collection
from xlratesuite.instruments.labels import Labels
from xlratesuite.limits import MAX_BOOK_CELLS, MAX_BOOK_ROWS
from xlratesuite.tables.cells import Cells, check_size
from xlratesuite.tables.cells.columns import ColumnGrid, coded_columns
from xlratesuite.tables.cells.notation import as_opened
from xlratesuite.tables.cells.progress import report

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SEPARATORS = "\t;|,"
_SPACED = re.compile(r" *\d(?:[^,]| -?\d{1,3},(?=\d+(?:[ %]|$)))*(?<=[\d% ])")
_SAMPLE_LINES = 200
_PIECE = 50_000  # characters
_BATCH = 500  # rows
_Batch = Sequence[Sequence[str]]  # columns of fields


@no_collection()
def read_text(content: bytes, name: str, origin: str) -> Cells:
    text = _decode(content, origin).lstrip("\ufeff").rstrip("\x1a\0")
    if "\r" in text:
        text = re.sub(r"\r+\n|\r", "\n", text) if "\r\r" in text else text.replace("\r\n", "\n")
        text = text.replace("\r", "\n")
    if "\0" in text:
        raise InputError(f"{origin}: is not a text file. Save it as CSV or as .xlsx.")
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() - 1 :]
    separator = declared[1] if declared else _separator(text)
    where = f"{name} ({origin})"
    lines = text.count("\n")
    width = text.count(separator) // (lines + 1) + 1 if separator else 1
    check_size(where, lines, width, MAX_BOOK_ROWS, MAX_BOOK_CELLS)
    columns = coded_columns(_checked(_batches(text, separator, origin), where, lines))
    if '="' in text:
        columns = list(map(_unwrapped, columns))
    return Cells(name, ColumnGrid(columns, as_opened, separator, hashlib.sha256(content).hexdigest()), origin)


def _decode(content: bytes, origin: str) -> str:
    encoding = _wide_encoding(content)
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(
                f"{origin}: is damaged, or is not a text file. Save it again as CSV or as .xlsx."
            ) from None
    return _decode_code_page(content)


def _wide_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32, from a byte-order mark or from the zero byte beside each Latin letter."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    if start.count(0) <= len(start) / 4:
        return None
    return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"


def _decode_code_page(content: bytes) -> str:
    """Bytes that are not UTF-8 are in this machine's Windows code page, or else in the Western one."""
    code_page = locale.getencoding()
    if code_page.startswith("cp") and code_page not in ("cp1252", "cp65001"):
        return content.decode(code_page, errors="replace")
    if not re.search(rb"[\xc2-\xf4][\x80-\xbf]", content):  # no line of it is in UTF-8
        return content.decode("cp1252", errors="replace")
    mixed = content.decode("utf-8", errors="surrogateescape")
    return mixed.translate(
        {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    )


def _separator(text: str) -> str:
    """The one that cuts the most lines into the same number of fields; empty for spaces or one column."""
    lines = _sample_lines(text)
    scores = {separator: _score(separator, lines) for separator in _SEPARATORS}
    best = max(scores.values())
    if not best:
        return ""
    # A comma may be a decimal mark, so another separator wins if it does nearly as well.
    chosen = next(separator for separator in _SEPARATORS if scores[separator] >= 0.7 * best)
    if chosen == "," and (_is_one_column(lines) or _is_parted_by_spaces(lines)):
        return ""
    return chosen


def _sample_lines(text: str) -> list[str]:
    """The first and the last lines of the text's start, less blank lines and quoted fields."""
    lines = [line for line in text[:2_000_000].split("\n") if line.strip()]
    half = _SAMPLE_LINES // 2
    sample = lines[:half] + lines[half:][-half:]
    return [re.sub(r'"[^"]*"', "", line) for line in sample]


def _score(separator: str, lines: list[str]) -> int:
    """The number of lines that hold the separator. Those with the commonest number of fields count twice."""
    lines_by_count = Counter(line.count(separator) for line in lines if separator in line)
    return max(lines_by_count.values(), default=0) + lines_by_count.total()


def _is_one_column(lines: list[str]) -> bool:
    """Whether a header with no comma stands above single numbers, whose commas are then decimal marks."""
    if len(lines) < 2 or "," in lines[0]:
        return False
    return all(re.fullmatch(r"\s*-?\d+(,\d+)?\s*%?\s*", line) for line in lines[1:])


def _is_parted_by_spaces(lines: list[str]) -> bool:
    """Columns that spaces part may stand under notes that hold commas, or have decimal commas of their own.

    But if the line above the first row of numbers holds a comma, it is the header of a CSV file.
    """
    spaced = [" " in line and bool(_SPACED.fullmatch(line[:2000])) for line in lines]
    with_commas = sum("," in line and not is_spaced for line, is_spaced in zip(lines, spaced, strict=True))
    if sum(spaced) <= max(with_commas, 1):
        return False
    first = spaced.index(True)
    return first == 0 or "," not in lines[first - 1]


def _split(text: str) -> list[list[str]]:
    """The fields of lines that are parted by spaces, or have one column."""
    lines = [line.strip() for line in text.split("\n")]
    gap = r"(?<=[\w.%]) (?=[-+]?\d+[.,]\d)"
    if any("  " in line for line in lines[-20:]):
        gap = r" {2,}"
    elif any(re.search(gap, line) for line in lines[-20:]):
        gap += r"|(?<=[\w.%]) (?=[-+]?\d{1,3}%?(?:$| [-+]?\d))"
    return [[field.strip('"') for field in re.split(gap, line)] for line in lines]


def _fields(pieces: Iterable[str], separator: str, origin: str, unclosed: bool) -> Iterator[list[str]]:
    lines = itertools.chain.from_iterable(map(io.StringIO, pieces))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ")
    count = 0
    try:
        for row in reader:
            if unclosed and len(row) > 1 and "\n" in row[-1] and row[-1].count(separator) > 1:
                raise csv.Error("a quotation mark is never closed")
            count += 1
            yield row
    except csv.Error as error:
        raise InputError(
            f"{origin}, line {count + 1}: {error}. Mend that line, or save the file again."
        ) from None


def _pieces(text: str, origin: str) -> Iterator[str]:
    """Whole lines, few enough to stay in the processor's cache."""
    count = text.count("\n")
    start = 0
    while start < len(text):
        report(count, f"Reading {origin}", start / len(text))
        end = text.find("\n", start + _PIECE) + 1 or len(text)
        yield text[start:end]
        start = end


def _by_column(rows: Iterable[list[str]]) -> Iterator[_Batch]:
    rows = iter(rows)
    while batch := list(itertools.islice(rows, _BATCH)):
        yield list(itertools.zip_longest(*batch, fillvalue="")) or [("",) * len(batch)]


def _batches(text: str, separator: str, origin: str) -> Iterator[_Batch]:
    """The fields by column, some rows at a time. With no quotation mark, lines of one width are just cut."""
    if not separator:
        yield from _by_column(_split(text))
    elif '"' in text or separator == " " or len(text) < _PIECE:
        unclosed = text.count('"') % 2 == 1
        yield from _by_column(_fields(_pieces(text, origin), separator, origin, unclosed))
    else:
        for piece in _pieces(text, origin):
            columns = _cut(piece, separator)
            if columns is None:
                yield from _by_column(_fields([piece], separator, origin, unclosed=False))
            else:
                yield columns


def _cut(piece: str, separator: str) -> _Batch | None:
    """The columns of whole lines that have the same number of fields; None for any other piece.

    The piece is split once, with each line's end as a field. A column is then every n-th field.
    """
    fields = piece.replace("\n", f"{separator}\n{separator}").split(separator)[:-1]
    height = piece.count("\n")
    width = piece.partition("\n")[0].count(separator) + 1
    step = width + 1
    if piece[-1] != "\n" or len(fields) != height * step or fields[width::step].count("\n") != height:
        return None
    columns = [fields[place::step] for place in range(width)]
    if f"{separator} " in piece or "\n " in piece or piece[0] == " ":
        return [[field.lstrip(" ") for field in column] for column in columns]
    return columns


def _checked(batches: Iterable[_Batch], where: str, height: int) -> Iterator[_Batch]:
    for batch in batches:
        check_size(where, height, len(batch), MAX_BOOK_ROWS, MAX_BOOK_CELLS)
        yield batch


def _unwrapped(column: Labels[Any]) -> Labels[Any]:
    """="007" is how a file tells Excel to keep 007 as text."""
    return column.converted(
        lambda text: text[2:-1] if text and text[:2] == '="' and text[-1] == '"' and len(text) > 3 else text
    )
