"""Names with characters that XML forbids, as some systems' extracts hold them."""

import zipfile
from xml.dom import minidom

from xlratesuite.jobs.report import Chart, Column, Report, Sheet, Table
from xlratesuite.workbook.layout import lay_out
from xlratesuite.workbook.xlsx import write_results


def test_control_characters_leave_the_results_well_formed(tmp_path):
    name = "Ba\x01nk\x0b<&>\ufffe\uffff"
    table = Table(name, (Column(f"{name} x"), Column(name)), [[name, 1.0], ["B", 2.0]])
    chart = Chart(name, "column", table, f"{name} x", [name])
    write_results(tmp_path / "r.xlsx", lay_out(Report([Sheet("Result", name, [], [chart], [table])])))
    with zipfile.ZipFile(tmp_path / "r.xlsx") as book:
        parts = {part: minidom.parseString(book.read(part)) for part in book.namelist()}
    (frame,) = parts["xl/drawings/drawing1.xml"].getElementsByTagName("xdr:cNvPr")
    assert frame.getAttribute("descr") == "Ba nk <&>  "
