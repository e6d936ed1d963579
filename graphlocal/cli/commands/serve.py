import asyncio
import logging
from typing import Any

import click

from graphlocal.api.graph import Graph, Opening
from graphlocal.api.opening import open
from graphlocal.cli.named import flags_of, take_flags
from graphlocal.cli.opening import opening_flags, take_opening_flags
from graphlocal.cli.output import json_option, print_json, progress_bar
from graphlocal.errors import UsageError
from graphlocal.service.caps import Caps


@opening_flags
@flags_of(Caps)
@click.command()
@click.argument("source", metavar="GRAPH")
@click.option(
    "--host",
    default="127.0.0.1",
    show_default=True,
    metavar="ADDRESS",
    help="Where to listen. Anywhere but loopback needs a token.",
)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8080,
    show_default=True,
    metavar="P",
    help="0 takes any free port.",
)
@click.option(
    "--token",
    envvar="GRAPHLOCAL_TOKEN",
    help="The bearer token that requests need. GRAPHLOCAL_TOKEN gives it unseen by ps.",
)
@click.option(
    "--allow-host",
    "hosts",
    multiple=True,
    metavar="NAME",
    help="Another name that the Host header may have, as behind a proxy. May be repeated.",
)
@click.option(
    "--allow-origin",
    "origins",
    multiple=True,
    metavar="ORIGIN",
    help="Let web pages of this origin, such as http://localhost:3000, call every route. "
    "May be repeated. * allows any, and needs a token.",
)
@click.option(
    "--drain-seconds",
    type=click.FloatRange(0),
    default=30,
    show_default=True,
    metavar="X",
    help="How long running requests get to finish after SIGTERM.",
)
@click.option("--writable", is_flag=True, help="Take changes to the stored graph by POST.")
@json_option
def command(
    source: str, host: str, port: int, token: str | None, hosts: tuple[str, ...], **flags: Any
) -> None:
    """Answer over HTTP, with a page to explore the graph at /.

    It moves to each new version of a stored graph by itself, and follows a database.

    \b
    Examples:
      graphlocal serve roads.glg --port 8080
      curl 'localhost:8080/v1/oracles/matching?item=17'
    """
    from graphlocal.service import create_app
    from graphlocal.service.access import is_loopback
    from graphlocal.service.server import serve

    caps = take_flags(Caps, flags)
    if token is None and not is_loopback(host):
        raise UsageError(
            f"other machines could reach {host!r}, so set a token in GRAPHLOCAL_TOKEN first"
        )
    allowed = hosts if hosts or is_loopback(host) else None
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")

    def ready(url: str) -> None:
        if flags["as_json"]:
            print_json({"url": url})
        else:
            click.echo(f"Serving on {url} (Ctrl-C stops it)")

    options = take_opening_flags(flags)

    async def start() -> Graph:
        with progress_bar() as progress:
            return await open(source, progress=progress, **options)

    app = create_app(
        Opening(start),
        caps=caps,
        token=token,
        allowed_hosts=allowed,
        allowed_origins=flags["origins"],
        writable=flags["writable"],
    )
    asyncio.run(serve(app, host, port, flags["drain_seconds"], ready))
