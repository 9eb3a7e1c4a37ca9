"""A text file's cells, whatever its encoding and separator."""

import codecs
import csv
import io
import locale
import re
from collections import Counter
from dataclasses import replace

from xlratesuite.errors import InputError
from xlratesuite.tables.cells import Cell, Cells, check_size
from xlratesuite.tables.cells.notation import decimal_mark, texts_with_digits
from xlratesuite.tables.cells.values import decimal_marks, has_own_unit, parse_number

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SEPARATORS = "\t;|,"
# Leading zeros, long runs of digits and 1E5 stay text, since they may be identifiers.
_PLAIN = re.compile(r" *-?(?:0|[1-9]\d{0,14})(?:\.\d+)?(?:[eE][-+][0-2]?\d)? *", re.ASCII)
_SPACED = re.compile(r" *\d(?:[^,]| -?\d{1,3},(?=\d+(?:[ %]|$)))*(?<=[\d% ])")
_SAMPLE_LINES = 200


def read_text(content: bytes, name: str, origin: str) -> Cells:
    text = re.sub(r"\r+\n|\r", "\n", _decode(content, origin)).lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(f"{origin}: is not a text file. Save it as CSV or as .xlsx.")
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() - 1 :]
    separator = declared[1] if declared else _separator(text)
    lines = text.count("\n")
    check_size(f"{name} ({origin})", lines, text.count(separator) // (lines + 1) + 1 if separator else 1)
    cells = Cells.of(name, _split(text, separator, origin), origin)
    return _with_numbers(cells, separator)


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


def _split(text: str, separator: str, origin: str) -> list[list[str]]:
    if not separator:
        lines = [line.strip() for line in text.split("\n")]
        gap = r"(?<=[\w.%]) (?=[-+]?\d+[.,]\d)"
        if any("  " in line for line in lines[-20:]):
            gap = r" {2,}"
        elif any(re.search(gap, line) for line in lines[-20:]):
            gap += r"|(?<=[\w.%]) (?=[-+]?\d{1,3}%?(?:$| [-+]?\d))"
        return [[field.strip('"') for field in re.split(gap, line)] for line in lines]
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=separator != " ")
    rows: list[list[str]] = []
    try:
        for row in reader:
            if len(row) > 1 and any(
                field.count("\n") and field.count(separator) > 1 and text.count('"') % 2 for field in row[-1:]
            ):
                raise csv.Error("a quotation mark is never closed")
            rows.append(row)
    except csv.Error as error:
        raise InputError(
            f"{origin}, line {len(rows) + 1}: {error}. Mend that line, or save the file again."
        ) from None
    return rows


def _with_numbers(cells: Cells, separator: str) -> Cells:
    """Plain numbers become numbers, as on opening the file in Excel. The readers take the other spellings."""
    texts = texts_with_digits(cells) if separator != "," else set()
    commas = {text for text in texts if "," in text}
    mark = decimal_mark(commas) and decimal_mark(texts)
    # Semicolons are used so that the comma can be the decimal mark.
    doubtful = separator == ";" and commas and not decimal_mark(texts)

    def value(cell: Cell) -> Cell:
        if type(cell) is not str:
            return cell
        if _PLAIN.fullmatch(cell) and not (mark == "," and "." in cell):
            return float(cell)
        if doubtful and cell in commas and len(decimal_marks(cell)) == 2 and not has_own_unit(cell):
            return parse_number(cell, ",")
        return cell[2:-1] if cell.startswith('="') and cell.endswith('"') and len(cell) > 3 else cell

    return replace(cells, rows=tuple(tuple(map(value, row)) for row in cells.rows))
