"""What the local servers share: one process, on a free loopback port, in its own folder."""

import contextlib
import socket
import subprocess
import time
from pathlib import Path

import psutil

START_SECONDS = 240


class Unavailable(Exception):
    """This machine lacks what the server needs."""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def server_in(home):
    """The process last started in `home`, if it still runs. Its id may have been reused."""
    with contextlib.suppress(FileNotFoundError, psutil.Error):
        process = psutil.Process(int((home / "pid").read_text()))
        if Path(process.cwd()) in (home.resolve(), (home / "data").resolve()):
            return process
    return None


def kill_server_in(home):
    if process := server_in(home):
        family = [process, *process.children(recursive=True)]
        for member in family:
            with contextlib.suppress(psutil.Error):
                member.kill()
        psutil.wait_procs(family, timeout=2)


class Server:
    """Subclasses give `command()`, and `answers()` to say when the server is ready."""

    user = None

    def __init__(self, home):
        self.home = Path(home).resolve()
        self.home.mkdir(parents=True, exist_ok=True)
        self.port = free_port()
        self.process = None

    def start(self, detach=False):
        """Start, or start again on the same port and data, and wait until it answers."""
        log = self.home / "output.log"
        with log.open("ab") as output:
            self.process = subprocess.Popen(
                self.command(),
                cwd=self.home,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=detach,
                user=self.user,
            )
        (self.home / "pid").write_text(str(self.process.pid))
        deadline = time.monotonic() + START_SECONDS
        try:
            while not self.answers():
                if self.process.poll() is not None or time.monotonic() > deadline:
                    tail = log.read_text(errors="replace")[-3000:]
                    raise RuntimeError(f"{type(self).__name__} did not start:\n{tail}")
                time.sleep(0.05)
        except BaseException:
            self.kill()
            raise
        return self

    def kill(self):
        """End it as a crash would."""
        kill_server_in(self.home)
        self.process.kill()
        self.process.wait()

    def stop(self):
        """Let it write everything to disk and end."""
        self.process.terminate()
        self.process.wait()

    def __enter__(self):
        return self.start()

    def __exit__(self, *error):
        self.kill()
