"""Every use of what Streamlit does not promise to keep. Check this file when its cap is raised."""

import importlib

from streamlit import net_util
from streamlit.delta_generator import DeltaGenerator
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

#: A container or a placeholder, which is drawn into.
Place = DeltaGenerator


def never_look_up_own_address() -> None:
    """Faced with an origin that it does not know, Streamlit asks outside hosts for its address."""
    setattr(net_util, "get_external_ip", lambda: None)  # noqa: B010
    setattr(net_util, "get_internal_ip", lambda: None)  # noqa: B010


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
