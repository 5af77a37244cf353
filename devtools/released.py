"""What each release left with its users. Nothing in these folders is ever made again.

A folder has the release's workbooks, and in hosts.zip the VBA and the Calc files that its `install` wrote.
"""

import zipfile
from pathlib import Path

FORMAT_1, FORMAT_2 = RELEASES = Path(__file__).with_name("format-1"), Path(__file__).with_name("format-2")


def installed_files(release: Path, host: str) -> dict[str, bytes]:
    """For "excel", the add-in's own modules; for "calc", the files in the user's profile."""
    with zipfile.ZipFile(release / "hosts.zip") as archive:
        names = [name for name in archive.namelist() if name.startswith(f"{host}/")]
        return {name.partition("/")[2]: archive.read(name) for name in names}
