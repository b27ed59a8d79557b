"""`batchshop serve` in a process of its own, and requests to it."""

import json
import signal
import subprocess
import sys
import time
import urllib.error
import urllib.request

_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Refused(Exception):
    def __init__(self, status, text):
        super().__init__(text)
        self.status = status


class Served:
    """Use it in `with`. The arguments are those of the command, which runs in `folder`."""

    def __init__(self, folder, *arguments, python=sys.executable):
        command = [python, "-m", "batchshop", "serve", "--no-browser", "--port", "0"]
        self.process = subprocess.Popen(
            [*command, *map(str, arguments)],
            cwd=folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
        )
        line = self.process.stdout.readline()
        assert "http://127.0.0.1:" in line, self.process.communicate()[1]
        self.address = line.split()[-1]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        assert self.end(signal.SIGKILL) == ""

    def end(self, how):
        """Return what it has written to its standard error."""
        if self.process.returncode is not None:
            return ""
        self.process.send_signal(how)
        return self.process.communicate()[1]

    def raw(self, path, content=None, headers=None):
        """Return the body. A path without a leading slash counts from the board's address."""
        root = self.address[: self.address.index("/", len("http://"))]
        address = (root if path.startswith("/") else self.address) + path
        try:
            with _DIRECT.open(urllib.request.Request(address, content, headers or {})) as answer:
                self.headers = answer.headers
                return answer.read()
        except urllib.error.HTTPError as error:
            with error:
                text = error.read().decode()
            text = json.loads(text)["error"] if text.startswith("{") else text
            raise Refused(error.code, text) from None

    def get(self, name):
        return json.loads(self.raw(f"api/{name}"))

    def post(self, name, /, **body):
        return json.loads(self.raw(f"api/{name}", json.dumps(body).encode()))

    def upload(self, name, field, files, **texts):
        """`files` maps names to contents."""
        parts = [(f'name="{field}"; filename="{n}"', own) for n, own in files.items()]
        parts += [(f'name="{key}"', text.encode()) for key, text in texts.items()]
        body = b"".join(
            f"--edge\r\nContent-Disposition: form-data; {about}\r\n\r\n".encode() + own + b"\r\n"
            for about, own in parts
        )
        kind = {"Content-Type": "multipart/form-data; boundary=edge"}
        return json.loads(self.raw(f"api/{name}", body + b"--edge--\r\n", kind))

    def change(self, name, /, **body):
        """Ask for it at the present revision, and return the state once any search has ended."""
        self.post(name, revision=self.get("board")["revision"], **body)
        return self.settled()

    def settled(self, is_reached=lambda state: not state["search"]):
        state, end = self.get("board"), time.monotonic() + 240
        while not is_reached(state):
            assert time.monotonic() < end, state
            state = self.get(f"board?after={state['news']}")
        return state
