"""A proxy on the loopback address that delays all that passes through it, as the way to a remote hub does."""

import asyncio
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

LOOPBACK = "127.0.0.1"


class Delay:
    port = 0
    round_trip = 0.0
    """In seconds, half of it each way. It can be changed at any time."""


async def _forward(reader: asyncio.StreamReader, writer: asyncio.StreamWriter, delay: Delay) -> None:
    loop = asyncio.get_running_loop()
    queue: asyncio.Queue[tuple[float, bytes]] = asyncio.Queue()

    async def deliver() -> None:
        while (entry := await queue.get())[1]:
            await asyncio.sleep(entry[0] - loop.time())
            writer.write(entry[1])
        writer.close()

    delivering = asyncio.create_task(deliver())
    with suppress(ConnectionError):
        while chunk := await reader.read(1 << 22):
            queue.put_nowait((loop.time() + delay.round_trip / 2, chunk))
    queue.put_nowait((0, b""))
    await delivering


@contextmanager
def delayed(port: int) -> Iterator[Delay]:
    """Forward a free port of the loopback address to another of its ports."""
    delay, loop = Delay(), asyncio.new_event_loop()

    async def connect(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        from_server, to_server = await asyncio.open_connection(LOOPBACK, port, limit=1 << 22)
        await asyncio.gather(_forward(reader, to_server, delay), _forward(from_server, writer, delay))

    threading.Thread(target=loop.run_forever, daemon=True).start()
    server = asyncio.run_coroutine_threadsafe(asyncio.start_server(connect, LOOPBACK, 0), loop).result()
    delay.port = server.sockets[0].getsockname()[1]
    try:
        yield delay
    finally:
        loop.call_soon_threadsafe(server.close)
