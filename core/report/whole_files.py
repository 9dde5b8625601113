"""Files are written whole or not at all."""

import os
import secrets
from contextlib import suppress
from pathlib import Path

from ..errors import InputError


def check_writable(path: Path) -> None:
    """Refuse before the work what would be refused after it."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"'{path}' is a folder or a device. Give the name of a file.")
        if not path.resolve().parent.is_dir():
            raise InputError(f"There is no folder '{path.parent}'. Make it, or choose another.")
    except (OSError, RuntimeError) as error:
        raise _refusal(path, error) from None


def write_whole(path: Path, content: bytes) -> None:
    """Write beside the file, then rename: a failure leaves what was there before."""
    check_writable(path)
    target = path.resolve()
    draft = target.with_name(f".medianlab-{secrets.token_hex(6)}.part")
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


def _refusal(path: Path, error: Exception) -> InputError:
    reason = getattr(error, "strerror", None) or "not a valid path"
    return InputError(f"'{path}' cannot be written ({reason}). Choose another place.")
