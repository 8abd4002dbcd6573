"""Writing a file so that a crash leaves the old one or the new one, never half of either."""

import os
import shutil
from pathlib import Path


def write_atomically(path: str | os.PathLike[str], content: bytes | str) -> None:
    """Replace `path` with `content`; text is written as UTF-8."""
    data = content.encode() if isinstance(content, str) else content
    given = Path(path)
    target = Path(os.path.realpath(given))  # write through a link, not over it
    draft = target.with_name(f".{os.urandom(8).hex()}.tmp")
    try:
        if given.exists() and not given.is_file():
            given.write_bytes(data)  # a pipe or device cannot be replaced; a folder raises
            return
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise ValueError(f"cannot write {path}: {error.strerror}") from None
