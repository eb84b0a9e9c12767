import logging
import shutil
import socket
import ssl
import subprocess
import threading
import warnings
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import pooch
import pytest

import yearclass as yc
from yearclass.files import fetch


@pytest.mark.parametrize(
    "name, folder, oldest, licence",
    [
        ("NEA cod", "nea-cod", 15, "no licence"),
        ("north-sea-cod", "north-sea-cod-2015", 6, "GPL-2"),
        ("herring", "north-sea-herring", 8, "GPL-2"),
    ],
)
def test_a_fetched_stock_is_the_published_one(stock_server, shared, name, folder, oldest, licence):
    stock, local = yc.fetch_stock(name), yc.read_stock(shared / "stocks" / folder)
    for part in ("catch", "M", "weight", "catch_weight", "maturity"):
        assert getattr(stock, part).equals(getattr(local, part))
    assert list(stock.fleets) == list(local.fleets)
    assert stock.name in fetch.PUBLISHED_STOCKS.values()
    assert licence in stock.describe().loc["credit", "notes"]
    with warnings.catch_warnings(action="ignore", category=yc.InputWarning):
        assert yc.analyse(stock).summary.equals(yc.analyse(local, plus_group=True).summary)
    assert stock.catch.attrs["plus_age"] == oldest


def test_the_cache_works_offline_and_is_mended_quietly(stock_server, tmp_path, monkeypatch):
    logged = []
    monkeypatch.setattr(pooch.get_logger(), "handlers", [handler := logging.Handler()])
    handler.emit = logged.append
    first = yc.fetch_stock("herring", cache=tmp_path / "mine")
    (tmp_path / "mine/north-sea-herring/cn.dat").write_text("damaged")
    (tmp_path / "mine/north-sea-herring/canum.txt").write_text("stray")
    stock_server.asked.clear()
    yc.fetch_stock("herring", cache=tmp_path / "mine")
    assert len(stock_server.asked) == 1 and not logged and not (tmp_path / "cache").exists()
    stock_server.shutdown()
    stock_server.server_close()
    assert yc.fetch_stock("herring", cache=tmp_path / "mine").catch.equals(first.catch)
    with pytest.raises(yc.InputError, match="you may be offline"):
        yc.fetch_stock("herring")


def test_a_server_that_never_answers_is_given_up(stock_server, monkeypatch):
    monkeypatch.setattr(fetch, "_TIMEOUT_SECONDS", 0.05)
    with socket.create_server(("127.0.0.1", 0)) as mute:
        monkeypatch.setenv("YEARCLASS_STOCKS_URL", f"http://127.0.0.1:{mute.getsockname()[1]}")
        with pytest.raises(yc.InputError, match="did not answer"):
            yc.fetch_stock("herring")


@pytest.mark.parametrize("served, message", [("blue-whiting", "checksum"), ("gone", "error 404")])
def test_a_wrong_file_is_refused_and_not_kept(stock_server, tmp_path, served, message):
    stock_server.folders = dict.fromkeys(stock_server.folders, served)
    with pytest.raises(yc.InputError, match=message):
        yc.fetch_stock("herring")
    assert not list(tmp_path.glob("cache/*/*"))


def test_a_wrong_name_or_cache_is_explained(stock_server, written):
    for name in ("cod", None):
        with pytest.raises(yc.InputError, match="Choose one of: northeast-arctic-cod"):
            yc.fetch_stock(name)
    with pytest.raises(yc.InputError, match="Name another folder in cache="):
        yc.fetch_stock("herring", cache=written("a file"))


def test_a_test_with_no_server_has_nowhere_to_go():
    with pytest.raises(yc.InputError, match="offline://tests did not answer"):
        yc.fetch_stock("herring")


@contextmanager
def refusing_server(tls=None):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_error(407)

        do_CONNECT = do_GET

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
@pytest.mark.parametrize("bundle", ["", "absent.pem"])
def test_an_untrusted_certificate_is_named(tmp_path, monkeypatch, bundle):
    command = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -keyout key -out cert"
    subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(tmp_path / "cert", tmp_path / "key")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", bundle)
    with refusing_server(tls) as address:
        monkeypatch.setenv("YEARCLASS_STOCKS_URL", f"https://{address}")
        with pytest.raises(yc.InputError, match="certificate .* not trusted.*REQUESTS_CA_BUNDLE"):
            yc.fetch_stock("herring", cache=tmp_path)


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_a_proxy_that_refuses_is_named_and_its_password_is_not(tmp_path, monkeypatch, scheme):
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    with refusing_server() as address:
        monkeypatch.setenv("YEARCLASS_STOCKS_URL", f"{scheme}://{address}")
        monkeypatch.setenv(f"{scheme}_proxy", f"http://me:sesame@{address}")
        with pytest.raises(yc.InputError, match="the proxy.*HTTPS_PROXY") as caught:
            yc.fetch_stock("herring", cache=tmp_path)
    assert "sesame" not in str(caught.value)
