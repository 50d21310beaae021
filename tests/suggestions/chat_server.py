"""A small server on 127.0.0.1 that speaks OpenAI's chat completions, or fails as it is told."""

import json
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


def completion(content, finish_reason="stop", **message):
    choice = {"message": {"content": content, **message}, "finish_reason": finish_reason}
    return json.dumps({"choices": [choice]}).encode()


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        server = self.server
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        server.requests.append((self.path, dict(self.headers), body))
        if server.manner == "silent":
            server.closing.wait()
            return
        with suppress(OSError):
            self.send_response(server.status)
            for header in server.headers.items():
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(server.body)
            while server.manner == "trickle" and not server.closing.wait(0.01):
                self.wfile.write(b" ")

    do_GET = do_POST

    def log_message(self, *_):
        pass


@contextmanager
def chat_server(body=b"", status=200, headers=None, manner="plain"):
    """`manner` is "plain", "silent" or "trickle". `requests` holds (path, headers, body)."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
    server.body, server.status, server.headers, server.manner = body, status, headers or {}, manner
    server.requests, server.closing = [], threading.Event()
    server.url = f"http://127.0.0.1:{server.server_port}/v1"
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    try:
        yield server
    finally:
        server.closing.set()
        server.shutdown()
        server.server_close()
