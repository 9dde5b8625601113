"""Every use of Streamlit's private parts. Read it again before raising the cap on Streamlit."""

import functools
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit import net_util, runtime
from streamlit.delta_generator import DeltaGenerator
from streamlit.elements.lib import utils
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.scriptrunner import ScriptRunner, StopException, get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

Container = DeltaGenerator
Upload = UploadedFile

_STATIC = Path(st.__file__).parent / "static"
_ELEMENT_ID = utils._compute_element_id


class Halt(StopException):
    """Ends the page but, unlike `st.stop`, lets its frame finish."""


def index_page() -> str:
    return (_STATIC / "index.html").read_text(encoding="utf-8")


def scripts_of(element: str) -> list[str]:
    """The addresses of the scripts that draw one kind of element."""
    return [f"./static/js/{file.name}" for file in _STATIC.glob(f"static/js/{element}.*.js")]


def static_files() -> dict[str, Path]:
    """By their addresses. Their names hold a digest, so a browser may keep them for good."""
    return {file.relative_to(_STATIC).as_posix(): file for file in _STATIC.glob("static/*/*")}


def ask_no_outside_host() -> None:
    """Streamlit would ask one for this computer's public address when a page from an unknown
    origin connects."""
    net_util.get_external_ip = functools.cache(lambda: None)


def around_every_run(context: Callable[[], AbstractContextManager[None]]) -> None:
    """Of a page or a fragment, with its callbacks."""
    run = ScriptRunner._run_script

    def within(*arguments: Any) -> None:
        with context():
            run(*arguments)

    ScriptRunner._run_script = within  # type: ignore[method-assign, assignment]


def set_widget(key: str, value: Any) -> None:
    """Before it is drawn. A new value makes it a new widget to the browser, which would otherwise
    keep the old value of one in a closed menu, and send that back as the user's choice."""
    state = st.session_state
    if state.get(key, value) != value:
        state[f"edition:{key}"] = edition(key) + 1
    state[key] = value


def edition(key: str) -> int:
    return st.session_state.get(f"edition:{key}", 0)


def _element_id(element_type: str, user_key: str | None = None, **more: Any) -> str:
    if user_key and edition(user_key):
        more["edition"] = edition(user_key)
    return _ELEMENT_ID(element_type, user_key, **more)


utils._compute_element_id = _element_id


def session_id() -> str | None:
    context = get_script_run_ctx()
    return context.session_id if context else None


def went_back() -> bool:
    """Whether Back or Forward started this run."""
    context = get_script_run_ctx()
    return context is not None and context.is_history_navigation


def is_connected(session: str) -> bool:
    return runtime.exists() and runtime.get_instance().is_active_session(session)


def close(session: str) -> None:
    runtime.get_instance().close_session(session)


def take_upload(file: Upload) -> bytes:
    """An upload's content. Streamlit would keep its own copy for as long as the session lasts."""
    manager = (context := get_script_run_ctx()) and context.uploaded_file_mgr
    if context and isinstance(manager, MemoryUploadedFileManager):
        manager.remove_file(context.session_id, file.file_id)
    return file.getvalue()


def has_uploads() -> bool:
    """Whether an uploader of this session holds a file."""
    manager = (context := get_script_run_ctx()) and context.uploaded_file_mgr
    if context and isinstance(manager, MemoryUploadedFileManager):
        return bool(manager.file_storage.get(context.session_id))
    return True


def drop_uploads() -> None:
    """Those that an uploader of this session still holds, or once did."""
    if context := get_script_run_ctx():
        context.uploaded_file_mgr.remove_session_files(context.session_id)


def drop_downloads() -> None:
    """The files that download buttons have made. A further click makes its file again."""
    if runtime.exists():
        for _ in range(2):  # the first pass only marks them, and an idle server makes no second
            runtime.get_instance().media_file_mgr.remove_orphaned_files()
