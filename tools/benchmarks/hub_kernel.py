"""A kernel over its websocket, with the state of its widgets.

The Python proxy agrees to no subprotocol, so messages are JSON, as JupyterLab's are behind it.
"""

import contextlib
import json
import queue
import threading
import uuid
from collections.abc import Mapping
from typing import NamedTuple, TypedDict

import nbformat
import websocket
from jupyter_client.session import Session
from jupyter_server.services.kernels.connection.base import deserialize_binary_message

PATIENCE = 600  # seconds, for any one answer


class Scene(TypedDict):
    id: int
    positions: list[float]
    row: bytes


class Widget(TypedDict, total=False):
    """What a student needs of a box, a menu, a slider or a lab's view."""

    _dom_classes: list[str]
    children: list[str]
    index: int
    value: float
    step: float
    scene: Scene


class Message(NamedTuple):
    kind: str
    parent: str | None
    content: nbformat.NotebookNode  # JSON, read by attribute
    buffers: list[bytes]


class Kernel:
    def __init__(self, url: str, cookies: str) -> None:
        self.widgets: dict[str, Widget] = {}
        self._session = Session()
        self._inbox: queue.Queue[str | bytes] = queue.Queue()
        self._socket = websocket.create_connection(
            f"{url}?session_id={uuid.uuid4()}",
            PATIENCE,
            cookie=cookies,
            http_no_proxy=["127.0.0.1"],
            skip_utf8_validation=True,  # it would take CPU from the students
        )
        self._socket.settimeout(None)
        threading.Thread(target=self._listen, daemon=True).start()
        self._ask("kernel_info_request", {})

    def _listen(self) -> None:
        """Never stops reading, so that pings are answered while the student waits for others."""
        with contextlib.suppress(websocket.WebSocketException, OSError):
            while frame := self._socket.recv():
                self._inbox.put(frame)
        self._inbox.put(b"")

    def _receive(self) -> Message:
        frame = self._inbox.get(timeout=PATIENCE)
        assert frame, "the kernel's websocket closed"
        raw = json.loads(frame) if isinstance(frame, str) else deserialize_binary_message(frame)
        kind, parent = raw["header"]["msg_type"], raw["parent_header"].get("msg_id")
        return Message(kind, parent, nbformat.from_dict(raw["content"]), raw.get("buffers", []))

    def _follow_widgets(self, message: Message) -> None:
        if message.kind == "comm_close":
            self.widgets.pop(message.content.comm_id, None)
        elif message.kind in ("comm_open", "comm_msg") and "state" in message.content.data:
            data = message.content.data
            for (*path, last), buffer in zip(data.buffer_paths, message.buffers, strict=True):
                holder = data.state
                for key in path:
                    holder = holder[key]
                holder[last] = buffer
            self.widgets.setdefault(message.content.comm_id, {}).update(data.state)

    def _ask(self, kind: str, content: Mapping[str, object]) -> list[Message]:
        """All that the kernel says until it is done with this request. An error is raised."""
        request, answers = self._session.msg(kind, dict(content)), []
        self._socket.send(self._session.pack(request | {"channel": "shell"}))
        while True:
            message = self._receive()
            self._follow_widgets(message)
            state = message.content.get("execution_state")
            assert state not in ("restarting", "dead"), "the kernel died"
            assert message.kind != "error", "\n".join(message.content.traceback)
            if state == "idle" and message.parent == request["msg_id"]:
                return answers
            answers.append(message)

    def execute(self, code: str) -> str:
        """Returns what the code prints."""
        request = {"code": code, "silent": False, "allow_stdin": False, "stop_on_error": False}
        answers = self._ask("execute_request", request)
        return "".join(answer.content.text for answer in answers if answer.kind == "stream")

    def tell(self, widget: str, **data: object) -> list[Message]:
        """Returns the custom messages with which the widget answers."""
        answers = self._ask("comm_msg", {"comm_id": widget, "data": data})
        return [a for a in answers if a.kind == "comm_msg" and a.content.data.method == "custom"]
