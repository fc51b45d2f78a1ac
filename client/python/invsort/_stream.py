"""One Sort call. Its own threads read and write, so that a slow comparison holds up neither."""

import queue
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import grpc  # type: ignore

from ._server import Server, metadata, open_channel
from ._wire import SORT_METHOD, SortRequest, SortResponse

_HEARTBEAT_SECONDS = 15
_MOST_ANSWERS = 65_536


@dataclass(frozen=True)
class Received:
    stream: "Stream"
    response: Any


@dataclass(frozen=True)
class Ended:
    stream: "Stream"
    code: str
    details: str


class Stream:
    """Sends `first`, and posts each response and then the end."""

    def __init__(self, server: Server, first: Any,
                 post: Callable[[Received | Ended], None]) -> None:
        self._outbox: queue.SimpleQueue[tuple[int, int] | None] = queue.SimpleQueue()
        self._channel = open_channel(server)
        method = self._channel.stream_stream(
            SORT_METHOD, SortRequest.SerializeToString, SortResponse.FromString)
        self._call = method(self._requests(first), metadata=metadata(server))
        self._reader = threading.Thread(target=self._read, args=(post,), daemon=True)
        self._reader.start()

    def send(self, question_id: int, ordering: int) -> None:
        self._outbox.put((question_id, ordering))

    def close(self, patience: float = 0) -> None:
        """Gives the server `patience` seconds to commit what was sent, and hangs up."""
        self._outbox.put(None)
        try:
            self._reader.join(patience)
        finally:
            self._call.cancel()
            self._channel.close()

    def _requests(self, first: Any) -> Iterator[Any]:
        yield first
        while True:
            try:
                answers = [self._outbox.get(timeout=_HEARTBEAT_SECONDS)]
            except queue.Empty:
                yield SortRequest(heartbeat={})
                continue
            while len(answers) < _MOST_ANSWERS and not self._outbox.empty():
                answers.append(self._outbox.get())
            if any(answers):
                ids, orderings = zip(*filter(None, answers))
                yield SortRequest(answers={"ids": ids, "orderings": orderings})
            if None in answers:
                return

    def _read(self, post: Callable[[Received | Ended], None]) -> None:
        try:
            for response in self._call:
                post(Received(self, response))
        except grpc.RpcError as error:
            post(Ended(self, error.code().name, error.details() or ""))
        else:
            post(Ended(self, "OK", ""))
