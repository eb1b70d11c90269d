"""What a worker process does: it reads jobs from standard input, and answers on standard output."""

import os
import pickle
import queue
import shutil
import sys
import threading
from typing import Any, BinaryIO

READY = b"ready"


def serve(scratch: str) -> None:
    """`scratch` is this process's folder for temporary files."""
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # Whatever a unit prints or reads must not get among the messages.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    from outfall.studies.parcels import Failure, Unpacker, attempt

    def send(message: bytes) -> None:
        pickle.dump(message, answers)
        answers.flush()

    def answer(job: bytes) -> bytes:
        function, arguments = unpacker.unpack(job)
        return pickle.dumps(function(*arguments))

    unpacker = Unpacker()
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(orders, inbox, scratch), daemon=True).start()
    send(READY)
    while True:
        job, parcels, forgotten = inbox.get()
        for key in forgotten:
            del unpacker.stock[key]
        unpacker.stock |= parcels
        given = attempt(answer, job)
        send(pickle.dumps(given) if isinstance(given, Failure) else given)


def _listen(orders: BinaryIO, inbox: queue.SimpleQueue[Any], scratch: str) -> None:
    """The pipe closes however the parent ends. The worker then ends too, even in the middle of a job."""
    try:
        while True:
            inbox.put(pickle.load(orders))
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        os._exit(0)
