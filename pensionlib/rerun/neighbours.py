"""The reader's own files and modules that a notebook uses."""

import hashlib
import os
import re
import site
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pensionlib.sources import PACKAGE, shipped_root

_SYSTEM = ("/dev", "/etc", "/proc", "/sys", "/usr", "/var/cache")


def checksum(path: Path) -> str:
    """The SHA-256 of a file, or of the names of the files in a folder. It is empty if there is neither."""
    try:
        if path.is_dir():
            names = sorted(entry.name for entry in path.iterdir() if entry.is_file() and entry.name[0] != ".")
            return hashlib.sha256(repr(names).encode()).hexdigest()
        if not path.is_file():
            return ""
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


def changed(reads: Mapping[str, str], folder: Path) -> list[str]:
    """The files that are no longer as a notebook in this folder read them."""
    return [name for name, digest in reads.items() if checksum(folder / name) != digest]


class FileLog:
    """Notes each file that this process opens and each folder that it lists, other than those of software.

    With a ``lock``, a process that writes such a file first waits for the others that have done so to finish.
    The points of a sweep share one folder, and must not read each other's scratch files.
    """

    def __init__(self, folder: Path, root: Path, lock: Path | None) -> None:
        self.folder, self.lock, self.listening = folder.resolve(), lock, True
        self.read: set[Path] = set()
        self.written: set[Path] = set()
        installed = (sys.prefix, sys.base_prefix, site.getusersitepackages(), PACKAGE)
        self.software = [Path(path).resolve() for path in installed]
        self.book = root.resolve()
        self.recorded = [self.book / "data", self.book / "lock", shipped_root() / "lock"]
        sys.addaudithook(self._hear)

    def note_named(self, code: str) -> None:
        """Compiled code and shell commands open files unheard, so a file that a cell names counts as read."""
        for word in set(re.findall(r"[\w./-]{1,200}\.\w{1,8}\b", code)):
            if os.path.isfile(word) and self._is_readers(path := Path(word).resolve()):  # noqa: PTH113
                self.read.add(path)

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event not in ("open", "os.listdir", "os.scandir", "sqlite3.connect") or not self.listening:
            return
        # Imports list every folder on the path. The modules that they find are noted at the end.
        if isinstance(arguments[0], int) or "importlib" in sys._getframe(1).f_code.co_filename:
            return
        self.listening = False
        try:
            path = Path(os.fsdecode(arguments[0] or ".")).resolve()
            if self._is_readers(path):
                self._note(path, arguments[2] if event == "open" else 0)
        except (OSError, ValueError, TypeError):
            pass  # the call that is being made will say so itself
        finally:
            self.listening = True

    def _note(self, path: Path, flags: int) -> None:
        if not flags & (os.O_WRONLY | os.O_RDWR):
            self.read.add(path)
            return
        self.written.add(path)
        is_private = not path.is_relative_to(self.folder) and flags & os.O_EXCL
        if self.lock and not is_private:
            from filelock import FileLock

            self._held, self.lock = FileLock(self.lock), None
            self._held.acquire()  # until the process ends

    def _is_readers(self, path: Path) -> bool:
        if "__pycache__" in path.parts or any(path.is_relative_to(folder) for folder in self.recorded):
            return False
        if path.is_relative_to(self.book / "chapters") and path.name in ("parameters.yaml", "common.yaml"):
            return False
        inside = path.is_relative_to(self.folder)
        if any(path.is_relative_to(x) and not (inside and self.folder.is_relative_to(x)) for x in self.software):
            return False
        elsewhere = any(map(path.is_relative_to, _SYSTEM)) or any(part[0] == "." for part in path.parts)
        return inside or not elsewhere

    def close(self) -> dict[str, str]:
        """The checksum of all that was read but not written. Paths in the notebook's folder are relative to it."""
        self.listening = False
        prefixes = tuple(str(path) for path in self.software)
        sources = (vars(module).get("__file__") for module in list(sys.modules.values()) if hasattr(module, "__dict__"))
        modules = {Path(x).resolve() for x in sources if isinstance(x, str) and not x.startswith(prefixes)}
        used = (self.read | set(filter(self._is_readers, modules))) - self.written
        # A file that was looked for in vain matters in the notebook's folder only, where it may yet appear.
        return {
            (path.relative_to(self.folder) if path.is_relative_to(self.folder) else path).as_posix(): checksum(path)
            for path in sorted(used)
            if path.is_file() or path.is_relative_to(self.folder)
        }
