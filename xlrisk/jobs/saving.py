"""Replacing a user's workbook, so that nothing can be lost."""

from __future__ import annotations

import os
from pathlib import Path

from xlrisk.errors import InputError
from xlrisk.files import read_file, write_atomically


def replace_file(path: Path, original: bytes, content: bytes) -> Path:
    """Returns the backup, which stays only if the workbook was replaced."""
    refuse_if_open(path)
    if read_file(path) != original:
        raise InputError(f"{path.name} was changed by another program meanwhile; try again")
    backup = _backup_path(path)
    try:
        write_atomically(backup, original, like=path)
        write_atomically(path, content)
    except (OSError, KeyboardInterrupt) as error:
        # An interruption can also come just after the replacement.
        if isinstance(error, OSError) or path.read_bytes() == original:
            backup.unlink(missing_ok=True)
        raise
    return backup


def refuse_if_open(path: Path) -> None:
    """Excel and Calc each mark an open file with one beside it. Excel may shorten a long name."""
    for name in (f"~${path.name}", f"~${path.name[2:]}", f".~lock.{path.name}#"):
        if path.with_name(name).exists():
            raise InputError(f"{path.name} is open in a spreadsheet; close it first. If it is not, delete {name}")
    if not os.access(path, os.W_OK) or not path.stat().st_mode & 0o222:
        raise InputError(f"{path.name} is read-only")


def _backup_path(path: Path) -> Path:
    """An earlier backup is never overwritten."""
    names = (f"{path.stem}.backup{f'-{count}' if count > 1 else ''}{path.suffix}" for count in range(1, 1_000_000))
    return next(backup for backup in map(path.with_name, names) if not backup.exists())
