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

from xlratesuite.errors import InputError
from xlratesuite.limits import MAX_BOOK_CELLS, MAX_BOOK_ROWS
from xlratesuite.tables.cells import Cells, check_size
from xlratesuite.tables.cells.columns import Coded, Grid, coded_columns
from xlratesuite.tables.cells.notation import as_opened
from xlratesuite.tables.cells.progress import no_collection, report

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SEPARATORS = "\t;|,"
_SPACED = re.compile(r" *\d(?:[^,]| -?\d{1,3},(?=\d+(?:[ %]|$)))*(?<=[\d% ])")
_SAMPLE_LINES = 200
_PIECE, _BATCH = 50_000, 500  # characters, and rows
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
    where, lines = f"{name} ({origin})", text.count("\n")
    width = text.count(separator) // (lines + 1) + 1 if separator else 1
    check_size(where, lines, width, MAX_BOOK_ROWS, MAX_BOOK_CELLS)
    columns = coded_columns(_checked(_batches(text, separator, origin), where, lines))
    if '="' in text:
        columns = list(map(_unwrapped, columns))
    return Cells(name, Grid(columns, as_opened, separator, hashlib.sha256(content).hexdigest()), origin)


def _decode(content: bytes, origin: str) -> str:
    """Bytes that are not UTF-8 are in this machine's Windows code page, or else in the Western one."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    start = content[:2000]
    if encoding is None and start.count(0) > len(start) / 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(
                f"{origin}: is damaged, or is not a text file. Save it again as CSV or as .xlsx."
            ) from None
    own = locale.getencoding()
    if own.startswith("cp") and own not in ("cp1252", "cp65001"):
        return content.decode(own, errors="replace")
    if not re.search(rb"[\xc2-\xf4][\x80-\xbf]", content):  # no line of it is in UTF-8
        return content.decode("cp1252", errors="replace")
    mixed = content.decode("utf-8", errors="surrogateescape")
    return mixed.translate(
        {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    )


def _separator(text: str) -> str:
    """The one that cuts the most lines into the same number of fields; empty for spaces or one column."""
    lines = [line for line in text[:2_000_000].split("\n") if line.strip()]
    lines = [
        re.sub(r'"[^"]*"', "", line)
        for line in (*lines[: _SAMPLE_LINES // 2], *lines[_SAMPLE_LINES // 2 :][-_SAMPLE_LINES // 2 :])
    ]
    scores = {}
    for separator in _SEPARATORS:
        counts = Counter(line.count(separator) for line in lines if separator in line)
        scores[separator] = max(counts.values(), default=0) + sum(counts.values())
    best = max(scores.values())
    # A comma may be a decimal mark, so another separator wins if it does nearly as well.
    chosen = next(one for one in _SEPARATORS if scores[one] >= 0.7 * best) if best else ""
    headed = len(lines) > 1 and "," not in lines[0]
    if chosen == "," and headed and all(re.fullmatch(r"\s*-?\d+(,\d+)?\s*%?\s*", line) for line in lines[1:]):
        return ""
    # Columns parted by spaces, under notes that hold commas or with decimal commas of their own.
    spaced = [" " in line and bool(_SPACED.fullmatch(line[:2000])) for line in lines]
    parted = sum("," in line and not one for line, one in zip(lines, spaced, strict=True))
    if chosen != "," or sum(spaced) <= max(parted, 1):
        return chosen
    return "," if (first := spaced.index(True)) and "," in lines[first - 1] else ""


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
    start, count = 0, text.count("\n")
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
        yield from _by_column(_fields(_pieces(text, origin), separator, origin, text.count('"') % 2 == 1))
    else:
        for piece in _pieces(text, origin):
            fields = piece.replace("\n", f"{separator}\n{separator}").split(separator)[:-1]
            height, step = piece.count("\n"), piece.partition("\n")[0].count(separator) + 2
            if (
                piece[-1] == "\n"
                and len(fields) == height * step
                and fields[step - 1 :: step].count("\n") == height
            ):
                padded = f"{separator} " in piece or "\n " in piece or piece[0] == " "
                columns = (fields[place::step] for place in range(step - 1))
                yield [[field.lstrip(" ") for field in one] if padded else one for one in columns]
            else:
                yield from _by_column(_fields([piece], separator, origin, unclosed=False))


def _checked(batches: Iterable[_Batch], where: str, height: int) -> Iterator[_Batch]:
    for batch in batches:
        check_size(where, height, len(batch), MAX_BOOK_ROWS, MAX_BOOK_CELLS)
        yield batch


def _unwrapped(column: Coded) -> Coded:
    """="007" is how a file tells Excel to keep 007 as text."""
    return column.map(
        lambda text: text[2:-1] if text and text[:2] == '="' and text[-1] == '"' and len(text) > 3 else text
    )
