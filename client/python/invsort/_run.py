"""Drives a job to its result, over as many streams as that takes."""

import contextlib
import logging
import queue
import random
import time
from typing import Any

from ._oracle import Oracle
from ._result import SortError
from ._server import Server
from ._stream import Ended, Received, Stream
from ._wire import SortRequest, SortResponse

_LOG = logging.getLogger("invsort")
_FIRST_PAUSE = 0.1
_LONGEST_PAUSE = 5.0
_ACCEPT_SECONDS = 60.0
_COMMIT_SECONDS = 10.0


def _is_passing(end: Ended) -> bool:
    # gRPC gives a reset stream whichever code is nearest, even one that means a refusal.
    reset = end.details.startswith(("Received RST_STREAM", "Stream removed"))
    return end.code == "UNAVAILABLE" or reset


class Run:
    """`first` is a `start` with a request id, so that sending it again is safe."""

    def __init__(self, server: Server, first: Any, oracle: Oracle[Any]) -> None:
        self._job_id: str | None = None
        self._server = server
        self._first = first
        self._oracle = oracle
        self._events: queue.SimpleQueue[Received | Ended | None] = queue.SimpleQueue()
        self._accepted = False
        self._pause = _FIRST_PAUSE

    def result(self) -> Any:
        self._oracle.finish(lambda *_: None)  # In case a second Ctrl-C cut the last run's short.
        deadline = time.monotonic() + self._server.connect_timeout
        # A frozen server can thaw, act on an attempt that was given up, and so abort a later one.
        given_up = 0
        while True:
            began = time.monotonic()
            outcome = self._attempt()
            if not isinstance(outcome, Ended):
                return outcome
            if outcome.code == "ABORTED" and given_up:
                given_up -= 1
            elif not _is_passing(outcome):
                raise SortError(outcome.code, outcome.details)
            now = time.monotonic()
            if self._accepted:
                deadline = now + self._server.reconnect_timeout
            elif now - began > _LONGEST_PAUSE:
                given_up += 1
            if now >= deadline:
                raise SortError("UNAVAILABLE", f"Cannot reach {self._server.address}. Check that "
                                f"invsort-server runs there, and its TLS: {outcome.details}")
            _LOG.info("No stream to %s, trying again: %s", self._server.address, outcome.details)
            time.sleep(min(deadline - now, self._pause * random.uniform(0.5, 1)))
            self._pause = min(2 * self._pause, _LONGEST_PAUSE)

    def _attempt(self) -> Any:
        """The result, or else how the stream ended."""
        self._accepted = False
        first = SortRequest(resume={"job_id": self._job_id}) if self._job_id else self._first
        stream = Stream(self._server, first, self._events.put)
        try:
            outcome = self._converse(stream)
        finally:
            try:
                errors = self._oracle.finish(stream.send)
            finally:
                stream.close(_COMMIT_SECONDS if self._accepted else 0)
        if errors:
            raise errors[0]
        return outcome

    def _converse(self, stream: Stream) -> Any:
        result = SortResponse().result
        accept_by = time.monotonic() + _ACCEPT_SECONDS
        while True:
            busy = self._events.empty() and self._work(stream)
            event = None
            with contextlib.suppress(queue.Empty):
                event = self._events.get(block=not busy, timeout=1)
            if not self._accepted and time.monotonic() > accept_by:
                return Ended(stream, "UNAVAILABLE", "The server did not accept the job in time.")
            if event is None or event.stream is not stream:
                continue
            if isinstance(event, Received):
                self._receive(event.response, result)
            elif result.HasField("report"):
                return result
            elif event.code == "OK":
                return Ended(stream, "UNAVAILABLE", "The stream ended without a result.")
            else:
                return event

    def _work(self, stream: Stream) -> bool:
        return self._oracle.work(stream.send, lambda: self._events.put(None))

    def _receive(self, response: Any, result: Any) -> None:
        kind = response.WhichOneof("kind")
        if kind == "accepted":
            self._accepted = True
            self._job_id = response.accepted.job_id
        elif kind == "questions":
            batch = response.questions
            self._oracle.ask(batch.ids, batch.left, batch.right)
        elif kind == "result":
            result.MergeFrom(response.result)
        elif kind == "progress" and response.progress.acknowledged_batches:
            self._pause = _FIRST_PAUSE
