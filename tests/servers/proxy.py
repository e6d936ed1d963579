"""A loopback proxy that makes a database seem a network away, and counts its round trips."""

import asyncio
from contextlib import asynccontextmanager, suppress
from urllib.parse import urlsplit


class Proxy:
    """A round trip is a client's speaking again after it has heard from the server."""

    def __init__(self, target, delay):
        self.url = ""
        self.round_trips = 0
        self.connections = set()
        self._target, self._delay = target, delay

    async def serve(self, from_client, to_client):
        self.connections.add(asyncio.current_task())
        from_server, to_server = await asyncio.open_connection(*self._target)
        has_heard = True

        async def forward():
            nonlocal has_heard
            while data := await from_client.read(1 << 20):
                self.round_trips += has_heard
                has_heard = False
                to_server.write(data)
            to_server.close()

        async def backward():
            nonlocal has_heard
            while data := await from_server.read(1 << 20):
                has_heard = True
                asyncio.get_running_loop().call_later(self._delay, to_client.write, data)

        with suppress(asyncio.CancelledError, ConnectionError):
            await asyncio.gather(forward(), backward())
        to_server.close()
        to_client.close()


@asynccontextmanager
async def delaying_proxy(url, delay):
    """Its `url` is the same graph's, with `delay` seconds added to each round trip."""
    parts = urlsplit(url)
    proxy = Proxy((parts.hostname, parts.port), delay)
    async with await asyncio.start_server(proxy.serve, "127.0.0.1", 0) as server:
        # With neo4j:// the driver would go on to the address that the server advertises.
        address = f"127.0.0.1:{server.sockets[0].getsockname()[1]}"
        proxy.url = parts._replace(scheme="bolt", netloc=address).geturl()
        try:
            yield proxy
        finally:
            for connection in proxy.connections:
                connection.cancel()
            await asyncio.gather(*proxy.connections)
