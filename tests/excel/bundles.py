"""Other bundles made from one: a later release, and ones that must fail."""

import hashlib
import io
import zipfile


def edited(archive_bytes, additions):
    """A zip with text added to the end of some members."""
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(archive_bytes)) as source, zipfile.ZipFile(result, "w") as copy:
        for name in source.namelist():
            copy.writestr(name, source.read(name) + additions.get(name, "").encode())
    return result.getvalue()


def change_own_wheel(folder, additions):
    """In an extracted bundle, with its hash kept true."""
    (wheel,) = folder.glob("wheels/xlratesuite-*.whl")
    before = wheel.read_bytes()
    wheel.write_bytes(edited(before, additions))
    old, new = (hashlib.sha256(content).hexdigest().encode() for content in (before, wheel.read_bytes()))
    (folder / "SHA256SUMS").write_bytes((folder / "SHA256SUMS").read_bytes().replace(old, new))
