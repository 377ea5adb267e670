"""Files that are written whole or not at all."""

import shutil
import tempfile
from pathlib import Path

from envyfree.security import FilePath


def write_whole(path: FilePath, data: bytes, private: bool = False) -> None:
    """A failed write spoils no earlier file. A `private` one is readable by its owner only."""
    target = Path(path)
    if target.exists() and not target.is_file():  # A pipe or a device must stay what it is.
        target.write_bytes(data)
        return
    target = target.resolve()
    try:
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".envyfree-") as folder:
            draft = Path(folder, target.name)
            draft.touch(mode=0o600 if private else 0o666)
            draft.write_bytes(data)
            if target.exists() and not private:
                shutil.copymode(target, draft)
            draft.replace(target)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, str(path)) from error  # Not the draft's name.


def same_file(one: FilePath, other: FilePath) -> bool:
    first, second = Path(one), Path(other)
    return first.resolve() == second.resolve() or (first.exists() and second.exists() and first.samefile(second))
