"""xlratesuite.xlam, made from the installed xlwings' blank add-in. Two builds give the same bytes."""

import importlib.util
import re
import struct
import tempfile
import zipfile
from dataclasses import dataclass
from pathlib import Path

from xlratesuite import __version__
from xlratesuite.errors import InputError
from xlratesuite.excel.addin import ribbon, sources
from xlratesuite.storage import replacing

FILE_NAME = "xlratesuite.xlam"
PROJECT = "xlratesuite"
_VBA, _PROPERTIES, _WORKBOOK = "xl/vbaProject.bin", "docProps/core.xml", "xl/workbook.xml"
_RELATIONS = "_rels/.rels"
# The blank add-in ties its ribbon in as Office 2010's kind of part, which has another schema than ours.
_RIBBON_2010, _RIBBON = (b"/%d/relationships/ui/extensibility" % year for year in (2007, 2006))
_PROJECT_NAME_RECORD = 4  # in the `dir` stream of MS-OVBA
_CORE = (
    '<?xml version="1.0" encoding="UTF-8" standalone="yes"?><cp:coreProperties '
    'xmlns:cp="http://schemas.openxmlformats.org/package/2006/metadata/core-properties" '
    'xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>xlratesuite</dc:title>'
    "<dc:description>Interest-rate risk. xlratesuite {version} build {stamp}</dc:description>"
    "</cp:coreProperties>"
)


@dataclass(frozen=True)
class Built:
    """What a built add-in says of itself."""

    version: str
    stamp: str
    signed: bool


def xlwings_folder() -> Path:
    """Found without importing xlwings, which is slow."""
    spec = importlib.util.find_spec("xlwings")
    if spec is None or spec.origin is None:
        raise InputError(f"xlwings is not installed. {sources.REINSTALL_XLWINGS}")
    return Path(spec.origin).parent


def identify(path: Path) -> Built | None:
    """None for anything but an add-in of ours."""
    try:
        with zipfile.ZipFile(path) as archive, archive.open(_PROPERTIES) as properties:
            found = re.search(rb"xlratesuite (\S+) build ([0-9a-f]+)", properties.read(65536))
            signed = any("vbaProjectSignature" in name for name in archive.namelist())
    except (OSError, KeyError, zipfile.BadZipFile):
        return None
    return Built(found[1].decode(errors="replace"), found[2].decode(), signed) if found else None


def build(path: Path) -> None:
    """Write the add-in. Only an earlier, unsigned build is replaced."""
    if path.exists():
        earlier = identify(path)
        if earlier is None:
            raise InputError(
                f"{path}: is not an xlratesuite add-in, so it was left alone. Move it, "
                "or choose another place."
            )
        if earlier.signed:
            raise InputError(
                f"{path}: is signed, so it was left alone. "
                "Ask whoever signed it for a signed build of this release."
            )
    parts = _parts()
    with replacing(path) as draft, zipfile.ZipFile(draft, "w") as archive:
        for name in sorted(parts):
            member = zipfile.ZipInfo(name)
            member.create_system = 0
            archive.writestr(member, parts[name], zipfile.ZIP_DEFLATED)


def _parts() -> dict[str, bytes]:
    blank = xlwings_folder() / "quickstart_addin_ribbon.xlam"
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder) / FILE_NAME
        _write_modules(blank, draft)
        with zipfile.ZipFile(draft) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
    workbook = re.sub(
        rb"<mc:AlternateContent\b.*?</mc:AlternateContent>", b"", parts[_WORKBOOK]
    )  # the author's path
    return parts | {
        _VBA: _renamed(parts[_VBA]),
        _WORKBOOK: workbook.replace(b"_myaddin.conf", b"unused").replace(b' fullCalcOnLoad="1"', b""),
        _PROPERTIES: _CORE.format(version=__version__, stamp=sources.stamp()).encode(),
        _RELATIONS: parts[_RELATIONS].replace(_RIBBON_2010, _RIBBON),
        "customUI/customUI.xml": ribbon.ribbon_xml().encode(),
    }


def _write_modules(blank: Path, target: Path) -> None:
    from pyopenvba import ExcelFile

    with ExcelFile(blank) as file:
        modules = sources.own_modules() | {"xlwings": sources.xlwings_module(file.get_module("xlwings"))}
        project = file.vba_project()
        for unused in ("RibbonMyAddin", "Dictionary"):
            project.delete_module(unused)
        file.remove_reference("MSForms")
        for name, source in modules.items():
            write = file.set_module if name in file.module_names() else project.add_module
            write(name, source.replace("\n", "\r\n"))
        file.save(target)


def _renamed(vba: bytes) -> bytes:
    """The project under our name, which is held in two streams."""
    from pyopenvba.cfb import CFB
    from pyopenvba.vba import compress, decompress

    def record(name: bytes) -> bytes:
        return struct.pack("<HI", _PROJECT_NAME_RECORD, len(name)) + name

    old, new = b"MyAddin", PROJECT.encode()
    storage = CFB.from_bytes(vba)
    directory = decompress(storage.get_stream_in_storage("VBA", "dir"))
    storage.write_stream_in_storage("VBA", "dir", compress(directory.replace(record(old), record(new), 1)))
    storage.write_stream(
        "PROJECT", storage.get_stream("PROJECT").replace(b'Name="%s"' % old, b'Name="%s"' % new)
    )
    return storage.to_bytes()
