"""A million dated loans from a CSV to a checked book, as three systems would write them.

The peer is `pandas.read_csv` on the same file, told its separator, marks and encoding. Times are CPU seconds.
`--quick` takes a tenth of the rows.
"""

import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.measure import in_new_process, verdict

TODAY = np.datetime64("2025-12-31")


class Locale(NamedTuple):
    header: str
    words: str
    separator: str
    thousands: str
    point: str
    date: str
    encoding: str
    options: str = ""


LOCALES = {
    "English": Locale(
        "id,notional,balance,rate (%),start,maturity,type,direction,amortisation,frequency",
        "fixed,asset,annuity,12",
        *(",", "", ".", "%Y-%m-%d", "utf-8"),
    ),
    "French": Locale(
        "Contrat;Nominal;CRD;Taux (%);Début;Échéance;Type;Sens;Amortissement;Périodicité",
        "fixe;actif;annuité;mensuelle",
        *(";", "\N{NO-BREAK SPACE}", ",", "%d/%m/%Y", "cp1252"),
    ),
    "German, mapped": Locale(
        "Vertrag;Nominal;Restschuld;Zins;Beginn;Ende;Art;Seite;Tilgung;Turnus",
        "fest;Aktiv;Annuität;monatlich",
        *(";", ".", ",", "%d.%m.%Y", "cp1252"),
        "columns=id: Vertrag | balance: Restschuld | rate: Zins | start: Beginn | maturity: Ende | type: Art"
        " | direction: Seite | amortisation: Tilgung | frequency: Turnus; rate_unit=percent;"
        " words=fest: fixed | Aktiv: asset | Annuität: annuity | monatlich: monthly",
    ),
}


def write_loans(path: Path, count: int, locale: Locale) -> None:
    rng = np.random.default_rng(1)
    marks = str.maketrans({",": locale.thousands, ".": locale.point, "|": locale.separator})
    days = [f"{day:{locale.date}}" for day in (TODAY + np.arange(-3000, 9200)).tolist()]
    notional = rng.uniform(5e4, 9e5, count)
    columns = (
        notional,
        notional * rng.uniform(0.5, 1, count),
        rng.uniform(1, 5, count),
        rng.integers(0, 3000, count),
        3000 + rng.integers(15 * 365, 25 * 365, count),
    )
    with path.open("w", encoding=locale.encoding, newline="\r\n") as file:
        print(locale.header, file=file)
        for row, (size, left, rate, start, end) in enumerate(
            zip(*(c.tolist() for c in columns), strict=True)
        ):
            numbers = f"{row:08}|{size:,.2f}|{left:,.2f}|{rate:.3f}".translate(marks)
            file.write(locale.separator.join((numbers, days[start], days[end], locale.words)) + "\n")


def pandas_seconds(path: Path, locale: Locale) -> float:
    import pandas as pd

    # Its fast parser takes only an ASCII mark of thousands.
    thousands = locale.thousands if locale.thousands.isascii() else ""
    start = time.process_time()
    pd.read_csv(
        path,
        sep=locale.separator,
        decimal=locale.point,
        thousands=thousands or None,
        encoding=locale.encoding,
    )
    return time.process_time() - start


def our_seconds(path: Path, locale: Locale) -> float:
    from xlratesuite.tables.cells.files import read_range
    from xlratesuite.tables.cells.options import read_options
    from xlratesuite.tables.trades.reader import TRADE_OPTIONS, read_trades

    options = read_options(TRADE_OPTIONS, f"valuation_date={TODAY}; {locale.options}")
    start = time.process_time()
    read = read_trades(read_range(str(path), "positions"), options)
    assert not read.warnings
    return time.process_time() - start


def main() -> None:
    count = 100_000 if "--quick" in sys.argv else 1_000_000
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "loans.csv"
        for name, locale in LOCALES.items():
            write_loans(path, count, locale)
            peer, _ = in_new_process(pandas_seconds, path, locale)
            ours, megabytes = in_new_process(our_seconds, path, locale)
            print(f"{name}, {count:,} loans: {ours:.1f} s; pandas.read_csv {peer:.2f} s")
            verdict("  times pandas.read_csv", ours / peer, at_most=10)
            verdict("  peak memory, MB", megabytes, at_most=1500)


if __name__ == "__main__":
    main()
