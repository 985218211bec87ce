"""Every use of what Streamlit does not promise to keep. Check this file when its cap is raised."""

import importlib
from collections.abc import Iterable

from streamlit import net_util, runtime
from streamlit.components.v2.component_manager import BidiComponentManager
from streamlit.delta_generator import DeltaGenerator
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.web.server.starlette.starlette_websocket import is_host_allowed

#: A container or a placeholder, which is drawn into.
Place = DeltaGenerator


def never_look_up_own_address() -> None:
    """Faced with an origin that it does not know, Streamlit asks outside hosts for its address."""
    setattr(net_util, "get_external_ip", lambda: None)  # noqa: B010
    setattr(net_util, "get_internal_ip", lambda: None)  # noqa: B010


def skip_search_for_components() -> None:
    """At each start, Streamlit reads all packages' metadata for components. Ours are inline."""
    setattr(BidiComponentManager, "discover_and_register_components", lambda *_, **__: None)  # noqa: B010


def is_among_allowed_hosts(host: str) -> bool:
    """Whether a Host header matches ``server.allowedHosts``."""
    return is_host_allowed(host)


def session_id() -> str:
    """The name of the session whose page is running."""
    context = get_script_run_ctx()
    return "" if context is None else context.session_id


def drop_uploads() -> None:
    """Free this session's files, which Streamlit keeps even after their uploader is gone."""
    if (context := get_script_run_ctx()) is not None:
        context.uploaded_file_mgr.remove_session_files(context.session_id)


def is_connected(session: str) -> bool:
    """Whether a browser's tab is showing this session."""
    return runtime.exists() and runtime.get_instance().is_active_session(session)


def close_abandoned(sessions: Iterable[str]) -> None:
    """End those of these sessions that no browser is connected to, with all that they hold."""
    server = runtime.get_instance()

    def close(session: str) -> None:
        if not server.is_active_session(session):
            server.close_session(session)

    for session in sessions:
        server._get_async_objs().eventloop.call_soon_threadsafe(close, session)


def run_command(words: list[str]) -> None:
    """Run Streamlit's command line in this process."""
    main = importlib.import_module("streamlit.web.cli").main
    main(words, prog_name="streamlit", standalone_mode=False)


def page_request(query: str) -> bytes:
    """Return what a browser sends on the WebSocket to open the first page. For load tests."""
    message = BackMsg()
    message.rerun_script.query_string = query
    return bytes(message.SerializeToString())


def read_reply(reply: bytes) -> tuple[str, bool]:
    """Return the Markdown in one of the server's messages, and whether it ends the page."""
    message = ForwardMsg.FromString(reply)
    return message.delta.new_element.markdown.body, message.HasField("script_finished")
