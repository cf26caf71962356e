"""A visitor without a browser: speaks Streamlit's protocol, so that thirty fit on two cores."""

import time
from typing import Any

from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import ClientConnection, connect


def connection(url: str, **options: Any) -> connect:
    address = url.replace("http", "ws", 1) + "/_stcore/stream"
    return connect(
        address, max_size=None, proxy=None, ping_interval=None, open_timeout=60, **options
    )


class Visitor:
    """Each action returns the seconds until the page was complete; `elements` is that page."""

    def __init__(self, socket: ClientConnection, query: str = "") -> None:
        self._socket, self._query, self._page = socket, query, ""
        self._widgets: dict[str, Any] = {}
        self.elements: dict[tuple[int, ...], Any] = {}
        self.bytes_received = 0

    def shown(self, kind: str) -> list[Any]:
        ordered = (element for _, element in sorted(self.elements.items()))
        return [getattr(each, kind) for each in ordered if each.WhichOneof("type") == kind]

    @property
    def errors(self) -> list[str]:
        alerts = [alert.body for alert in self.shown("alert") if alert.format == Alert.ERROR]
        return alerts + [exception.message for exception in self.shown("exception")]

    def options(self, key: str) -> list[str]:
        return list(self._widget(key).options)

    async def visit(self, page: str) -> float:
        self._page = page
        return await self._rerun(BackMsg())

    async def choose(self, key: str, option: str | list[str]) -> float:
        """A radio button takes one label, a slider a list of one or two."""
        message = BackMsg()
        state = message.rerun_script.widget_states.widgets.add(id=self._widget(key).id)
        if isinstance(option, str):
            state.string_value = option
        else:
            state.string_array_value.data.extend(option)
        return await self._rerun(message)

    def _widget(self, key: str) -> Any:
        return next(w for name, w in self._widgets.items() if name.endswith(f"-{key}"))

    async def _rerun(self, message: BackMsg) -> float:
        message.rerun_script.page_name, message.rerun_script.query_string = self._page, self._query
        start, self.bytes_received = time.perf_counter(), 0
        await self._socket.send(message.SerializeToString())
        while True:
            content = await self._socket.recv(decode=False)
            self.bytes_received += len(content)
            reply = ForwardMsg.FromString(content)
            match reply.WhichOneof("type"):
                case "new_session":
                    self.elements, self._widgets = {}, {}
                case "page_info_changed":
                    self._query = reply.page_info_changed.query_string
                case "delta" if reply.delta.HasField("new_element"):
                    element = self.elements[tuple(reply.metadata.delta_path)] = (
                        reply.delta.new_element
                    )
                    inner = getattr(element, element.WhichOneof("type") or "empty")
                    self._widgets[getattr(inner, "id", "")] = inner
                case "script_finished" if reply.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY:
                    return time.perf_counter() - start
