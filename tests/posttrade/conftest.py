import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest

from tbsp_terminal.posttrade.nbp import API_VARIABLE

NOVEMBER = b"""{"table":"A","currency":"euro","code":"EUR","rates":[
{"no":"231/A/NBP/2026","effectiveDate":"2026-11-27","mid":4.3},
{"no":"232/A/NBP/2026","effectiveDate":"2026-11-30","mid":4.2517}]}"""


@pytest.fixture
def nbp(monkeypatch):
    """A stand-in for the central bank, on loopback. With no status it never answers."""
    bank, over = SimpleNamespace(status=200, body=NOVEMBER, asked=[]), threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            bank.asked.append(self.path)
            if bank.status is None:
                over.wait()
            elif bank.status:
                self.send_response(bank.status)
                self.end_headers()
                self.wfile.write(bank.body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        monkeypatch.setenv(API_VARIABLE, f"http://127.0.0.1:{server.server_port}/api")
        for name in ("no_proxy", "NO_PROXY"):
            monkeypatch.setenv(name, "*")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield bank
        over.set()
        server.shutdown()
