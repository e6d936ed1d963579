"""The system's PostgreSQL, with a password on its one user."""

import os
import secrets
import shutil
import subprocess
import tempfile
from pathlib import Path

from tests.servers.process import Server, Unavailable, kill_server_in


def delete_postgres_in(home):
    kill_server_in(home)
    if (link := home / "data").is_symlink():
        shutil.rmtree(link.resolve().parent, ignore_errors=True)
        link.unlink()


class LocalPostgres(Server):
    """It refuses to run as root, so its data is in a temporary folder that another user can own."""

    def __init__(self, home, **settings):
        found = [*Path("/usr/lib/postgresql").glob("*/bin/initdb"), shutil.which("initdb")]
        if found[0] is None:
            raise Unavailable("PostgreSQL's initdb is not installed")
        super().__init__(home)
        self.programs = Path(found[0]).resolve().parent
        self.user = "nobody" if os.geteuid() == 0 else None
        self.password = secrets.token_hex(12)
        self.url = f"postgresql://graphlocal:{self.password}@127.0.0.1:{self.port}/postgres"
        self.settings = {
            "listen_addresses": "127.0.0.1",
            "port": self.port,
            "unix_socket_directories": "",
            "dynamic_shared_memory_type": "mmap",
            "fsync": "off",
            **settings,
        }
        delete_postgres_in(self.home)
        self._create(Path(tempfile.mkdtemp(prefix="graphlocal-postgres-")))

    def _create(self, folder):
        (folder / "password").write_text(self.password)
        for path in (folder, folder / "password") if self.user else ():
            shutil.chown(path, self.user)
        (self.home / "data").symlink_to(folder / "data")
        flags = ["--username=graphlocal", "--pwfile=password", "--auth=scram-sha-256", "--no-sync"]
        command = [self.programs / "initdb", *flags, "--encoding=UTF8", "--locale=C.UTF-8", "data"]
        subprocess.run(command, cwd=folder, user=self.user, check=True, capture_output=True)

    def command(self):
        flags = [f"--{name}={value}" for name, value in self.settings.items()]
        return [self.programs / "postgres", "-D", (self.home / "data").resolve(), *flags]

    def answers(self):
        command = [self.programs / "pg_isready", "-q", "-h", "127.0.0.1", "-p", str(self.port)]
        return subprocess.run(command).returncode == 0

    def environment(self):
        return {"POSTGRES_URL": self.url}

    def __exit__(self, *error):
        self.kill()
        delete_postgres_in(self.home)
