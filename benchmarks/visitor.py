"""A visitor on loopback, who speaks Streamlit's own protocol as a browser does."""

import asyncio
import json
import time
from collections.abc import Callable
from typing import Any

import websockets
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

_PATIENCE_SECONDS = 300
_BY_HASH: dict[str, ForwardMsg] = {}  # once for all visitors, to save memory


class Visitor:
    """Each action gives the seconds until its answer has arrived."""

    def __init__(self, socket: websockets.ClientConnection) -> None:
        self.socket = socket
        self.cached: set[str] = set()
        self.page = self.page_hash = self.query = self.text = ""
        self.buttons: dict[str, str] = {}
        self.player: tuple[str, str] = ("", "")  # its widget and its fragment
        self.data, self.run = b"", b""  # what it was last sent, and last with a run
        self.result: float | None = None

    @classmethod
    async def arrive(cls, url: str) -> "Visitor":
        address = url.replace("http", "ws") + "/_stcore/stream"
        options: dict[str, Any] = {"max_size": None, "proxy": None, "ping_interval": None}
        return cls(await websockets.connect(address, subprotocols=["streamlit"], **options))

    def _see(self, message: ForwardMsg) -> None:
        if message.metadata.cacheable:
            self.cached.add(message.hash)
            _BY_HASH.setdefault(message.hash, message)
        delta = (_BY_HASH[message.ref_hash] if message.ref_hash else message).delta
        element = delta.new_element
        if element.HasField("exception") or element.alert.format == element.alert.ERROR:
            raise RuntimeError(f"the page showed an error: {element}")
        self.text += element.alert.body + element.markdown.body
        if element.HasField("button"):
            self.buttons[element.button.label] = element.button.id
        if element.metric.label in ("Makespan", "Fitness"):
            self.result = float(element.metric.body.split()[0])
        if element.bidi_component.component_name == "imfea_player":
            self.player = element.bidi_component.id, delta.fragment_id
            self.data = element.bidi_component.bytes
            self.run = self.run if self.data.startswith(b'{"run":null') else self.data
        if message.HasField("navigation"):
            self.page_hash = message.navigation.page_script_hash
        if message.HasField("page_info_changed"):
            self.query = message.page_info_changed.query_string

    async def _act(self, request: BackMsg, is_answered: Callable[[], bool]) -> float:
        began, self.text = time.perf_counter(), ""
        refresh = None
        while True:
            rerun = request.rerun_script
            rerun.page_name, rerun.query_string = self.page, self.query
            rerun.page_script_hash = self.page_hash
            rerun.cached_message_hashes.extend(self.cached)
            await self.socket.send(request.SerializeToString())
            while True:
                received = await asyncio.wait_for(self.socket.recv(), _PATIENCE_SECONDS)
                self._see(message := ForwardMsg.FromString(received))
                if message.HasField("auto_rerun"):
                    refresh = message.auto_rerun
                is_over = message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN
                if message.HasField("script_finished") and is_over:
                    break
            if is_answered():
                return time.perf_counter() - began
            if refresh is None or time.perf_counter() > began + _PATIENCE_SECONDS:
                raise RuntimeError(f"no answer on /{self.page}?{self.query}: {self.text[-300:]}")
            await asyncio.sleep(refresh.interval)
            request = BackMsg()
            request.rerun_script.fragment_id = refresh.fragment_id
            request.rerun_script.is_auto_rerun = True

    async def open(self, page: str, query: str, until: str = "") -> float:
        self.page, self.query, self.result, self.buttons = page, query, None, {}
        self.page_hash = ""
        return await self._act(
            BackMsg(), lambda: until in self.text and bool(page or self.result is not None)
        )

    async def press(self, label: str, until: str) -> float:
        request = BackMsg()
        widget = next(key for text, key in self.buttons.items() if text.startswith(label))
        request.rerun_script.widget_states.widgets.add(id=widget, trigger_value=True)
        return await self._act(request, lambda: until in self.text)

    async def play(self) -> float:
        """Asks for every frame of the first three charts."""
        run = json.loads(self.run)["run"]
        views = [
            [slot["row"], slot["column"], slot["views"][0]["label"]]
            for slot in run["slots"]
            if slot["row"] < 3
        ]
        request = BackMsg()
        widget, request.rerun_script.fragment_id = self.player
        wish = json.dumps({"wish": {"id": run["id"], "views": views}})
        request.rerun_script.widget_states.widgets.add(id=widget, json_value=wish)
        return await self._act(
            request,
            lambda: self.data.count(b'{"label"') >= len(views) and self.data is not self.run,
        )
