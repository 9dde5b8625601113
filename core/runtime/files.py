"""Files are read within the size limit, and written whole or not at all."""

import errno
import os
import secrets
from contextlib import suppress
from pathlib import Path

from ..errors import InputError
from .limits import MEGABYTE, limits


def check_file_size(size: int) -> None:
    if size > limits().file_bytes:
        raise InputError(
            f"The file is larger than the limit of {limits().file_bytes / MEGABYTE:,.0f} MB. "
            "Save only the rows and columns that you need."
        )


def read_file(path: Path) -> bytes:
    try:
        path = path.expanduser()
        check_file_size(path.stat().st_size)
        with path.open("rb") as file:
            content = file.read(limits().file_bytes + 1)  # a pipe has no size to ask for
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"There is no file '{path}'. Check its name and folder.") from None
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or "not a valid path"
        raise InputError(f"'{path}' cannot be read ({reason}). Choose another file.") from None
    check_file_size(len(content))
    return content


def check_writable(path: Path) -> None:
    """Refuse before the work what would be refused after it."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"'{path}' is a folder or a device. Give the name of a file.")
        if not path.resolve().parent.is_dir():
            raise InputError(f"There is no folder '{path.parent}'. Make it, or choose another.")
        # Renaming over a read-only file would succeed, but its owner has asked to keep it.
        if path.exists() and not os.access(path, os.W_OK):
            raise PermissionError(errno.EACCES, "it is read-only")
        # Only trying is sure: permission bits do not show a read-only disk or a server's rules.
        trial = _draft_beside(path.resolve())
        trial.touch(exist_ok=False)
        trial.unlink()
    except (OSError, RuntimeError) as error:
        raise _refusal(path, error) from None


def write_whole(path: Path, content: bytes) -> None:
    """Write beside the file, then rename: a failure leaves what was there before."""
    check_writable(path)
    target = path.resolve()
    draft = _draft_beside(target)
    try:
        with draft.open("xb") as file:
            if target.exists():  # a private file stays private
                draft.chmod(target.stat().st_mode & 0o777)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise _refusal(path, error) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _draft_beside(target: Path) -> Path:
    return target.with_name(f".medianlab-{secrets.token_hex(6)}.part")


def _refusal(path: Path, error: Exception) -> InputError:
    reason = getattr(error, "strerror", None) or "not a valid path"
    return InputError(f"'{path}' cannot be written ({reason}). Choose another place.")
