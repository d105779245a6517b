"""A real server on loopback, in its own process and with its own home."""

import os
import socket
import subprocess
import sys
import time
import urllib.request

START_SECONDS = 300
FIRST_VIEW = {"SOLVENCY_LAB_MODEL": "sample-2025"}  # small; pass SOLVENCY_LAB_MODEL="" for the default


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Server:
    def __init__(
        self, home, *arguments, port=None, command=(sys.executable, "-m", "alm_dashboard"), cwd=None, **environment
    ):
        self.home, self.port = home, port or free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self._command, self._cwd = [*command, "serve", "--port", str(self.port), *arguments], cwd
        self._environment = os.environ | {"SOLVENCY_LAB_HOME": str(home)} | FIRST_VIEW | environment

    def __enter__(self):
        self.process = subprocess.Popen(self._command, env=self._environment, cwd=self._cwd)
        deadline = time.monotonic() + START_SECONDS
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        while self.process.poll() is None and time.monotonic() < deadline:
            try:
                direct.open(f"{self.url}/health", timeout=5).close()
                return self
            except OSError:
                time.sleep(0.1)
        self.__exit__()
        raise RuntimeError("the server did not start")

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
