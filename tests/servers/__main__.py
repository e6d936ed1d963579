"""`make services` and `make services-stop`."""

import shutil
from pathlib import Path

import click

from tests.servers.local_neo4j import LocalNeo4j
from tests.servers.local_postgres import LocalPostgres, delete_postgres_in
from tests.servers.local_redis import LocalRedis
from tests.servers.process import Unavailable, kill_server_in, server_in

HOME = Path(".services")
HOMES = NEO4J_HOME, REDIS_HOME, POSTGRES_HOME = HOME / "neo4j", HOME / "redis", HOME / "postgres"
VARIABLES = Path(".services.env")


def stop_and_delete():
    kill_server_in(NEO4J_HOME)
    kill_server_in(REDIS_HOME)
    delete_postgres_in(POSTGRES_HOME)
    shutil.rmtree(HOME, ignore_errors=True)
    VARIABLES.unlink(missing_ok=True)


@click.group()
def main():
    """Throwaway Neo4j, PostgreSQL and Redis servers on loopback."""


@main.command()
def start():
    """Start them and write their addresses to .services.env."""
    if not (all(map(server_in, HOMES)) and VARIABLES.exists()):
        stop_and_delete()
        try:
            servers = [LocalNeo4j(NEO4J_HOME, heap="2g"), LocalRedis(REDIS_HOME)]
            servers.append(LocalPostgres(POSTGRES_HOME))
        except Unavailable as error:
            raise click.ClickException(f"{error}. On Debian, run .ci/install-services") from None
        variables = {}
        for server in servers:
            variables |= server.start(detach=True).environment()
        VARIABLES.touch(0o600)
        VARIABLES.write_text("".join(f"export {name}={v}\n" for name, v in variables.items()))
    click.echo(f"Neo4j, PostgreSQL and Redis are running. To use them: . ./{VARIABLES}")


@main.command()
def stop():
    """End them and delete their data."""
    stop_and_delete()


main()
