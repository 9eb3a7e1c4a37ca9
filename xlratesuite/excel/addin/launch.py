"""How the add-in starts Python. The VBA, the installer and the doctor all take it from here."""

SERVER = "xlratesuite.excel.live.server"
BRIDGE = "xlratesuite.excel.live.bridge"
# -P keeps the current folder, which in Excel is often a workbook's, off the import path; -E ignores
# PYTHONPATH, which could put it back. -I would also hide a `pip install --user`.
FLAGS = ("-E", "-P")
SERVER_ARGUMENTS = (*FLAGS, "-m", SERVER)
MAC_SETTINGS = "xlratesuite.conf"
