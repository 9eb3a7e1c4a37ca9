"""The doctor's look at one saved workbook: needless recalculation, and links to other copies."""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path

from xlratesuite.errors import InputError
from xlratesuite.excel.addin import launch
from xlratesuite.excel.addin.finding import Finding
from xlratesuite.excel.declare import functions
from xlratesuite.limits import MAX_FILE_BYTES

_VOLATILE = re.compile(
    r"(?<![\w.])(?:_xlfn\.)?(NOW|TODAY|RAND|RANDBETWEEN|RANDARRAY|OFFSET|INDIRECT|CELL|INFO)\(", re.I
)
_FORMULA = re.compile(r"<(?:\w+:)?(?:f|definedName)\b[^>]*(?<!/)>([^<]*)<")
_TARGET = re.compile(r'Target="([^"]*xlratesuite[^"/\\]*\.xlam)"', re.I)
_STORMS, _LINKS = "Recalculation", "Links to another copy"


def check_workbook(book: Path | None) -> list[Finding]:
    if book is None:
        return [
            Finding(
                _STORMS,
                "note",
                "Our functions are not volatile, but TODAY, "
                "OFFSET or INDIRECT in their inputs make them run at every edit.",
                f"Check a workbook with: {launch.command('doctor BOOK.xlsx')}",
            ),
            Finding(
                _LINKS,
                "note",
                "A colleague's workbook may show the path of their add-in in its formulas.",
                "Press Repair formulas.",
            ),
        ]
    formulas: list[str] = []
    links: set[str] = set()
    for text in _parts(book):
        formulas += (
            re.sub(r'"[^"]*"', "", formula.replace("&quot;", '"')) for formula in _FORMULA.findall(text)
        )
        # Excel resolves a link of this type from each user's own start-up folder.
        if "/xlStartup" not in text:
            links.update(_TARGET.findall(text))
    return [_storms(formulas), _links(links)]


def _parts(book: Path) -> Iterator[str]:
    try:
        with zipfile.ZipFile(book) as archive:
            archive.getinfo("xl/workbook.xml")
            wanted = [
                member
                for member in archive.infolist()
                if re.fullmatch(
                    r"xl/(workbook\.xml|worksheets/[^/]+\.xml|externalLinks/_rels/.+)", member.filename
                )
            ]
            if sum(member.file_size for member in wanted) > MAX_FILE_BYTES:
                raise InputError(
                    f"{book}: unpacks to over {MAX_FILE_BYTES >> 20} MB. Check a copy with fewer sheets."
                )
            yield from (archive.read(member).decode(errors="replace") for member in wanted)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{book}: cannot be read ({error.strerror or error}). Check the path.") from None
    except Exception:  # zipfile and zlib have many errors for a damaged file
        raise InputError(
            f"{book}: is not an .xlsx or .xlsm workbook, or has a password. Save a copy as .xlsx."
        ) from None


def _storms(formulas: list[str]) -> Finding:
    ours = re.compile(rf"\b({'|'.join(functions())})\(", re.I)
    volatile = sorted({name.upper() for formula in formulas for name in _VOLATILE.findall(formula)})
    if volatile and any(map(ours.search, formulas)):
        return Finding(
            _STORMS,
            "warning",
            f"The workbook uses {', '.join(volatile)}. "
            "Any xlratesuite formula that depends on them runs at every edit.",
            "Type dates as values, and use INDEX or a name in place of OFFSET and INDIRECT.",
        )
    return Finding(_STORMS, "ok", "No volatile function can set off the workbook's xlratesuite formulas.")


def _links(links: set[str]) -> Finding:
    if links:
        return Finding(
            _LINKS,
            "warning",
            f"The formulas were saved with a link to {', '.join(sorted(links))}.",
            "If that is not your copy, open the workbook and press Repair formulas.",
        )
    return Finding(_LINKS, "ok", "The workbook has none.")
