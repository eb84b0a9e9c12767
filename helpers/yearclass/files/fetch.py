"""Download a published stock. The package may not carry these files itself."""

import os
import re
import shutil
import tomllib
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from yearclass._core.errors import InputError
from yearclass._core.options import option
from yearclass._core.resources import DATA
from yearclass.files._stock_data import Stock
from yearclass.files.stock import read_stock

__all__ = ["PUBLISHED_STOCKS", "fetch_stock"]

_ADDRESS = "https://raw.githubusercontent.com"
_TIMEOUT_SECONDS = 5
_STOCKS = tomllib.loads((DATA / "published_stocks.toml").read_text(encoding="utf-8"))
_SHORT_NAMES = {"nea-cod": "northeast-arctic-cod", "herring": "north-sea-herring"}

PUBLISHED_STOCKS = {name: stock["title"] for name, stock in _STOCKS.items()}


def fetch_stock(name: str, *, cache: str | os.PathLike[str] | None = None) -> Stock:
    """Download a published stock from GitHub, or read the copy that an earlier call kept.

    Parameters
    ----------
    name : {"northeast-arctic-cod", "north-sea-cod", "north-sea-herring"}
    cache : str or path, optional
        Where the files are kept. The default is the environment variable YEARCLASS_CACHE, or else
        a folder "yearclass" in the user's cache.

    Returns
    -------
    Stock
        In thousands of fish and kilograms, with its last age marked as a plus group. Its `credit`
        gives the source and the licence.

    Examples
    --------
    >>> yc.files.fetch.PUBLISHED_STOCKS["north-sea-cod"]
    'North Sea cod'
    >>> yc.analyse(yc.fetch_stock("north-sea-cod")).summary  # doctest: +SKIP
    """
    import pooch

    key = re.sub(r"[\s_]+", "-", str(name).strip().casefold())
    if (key := _SHORT_NAMES.get(key, key)) not in _STOCKS:
        raise InputError(
            f"{name!r:.60} is not a stock that can be fetched. Choose one of: {', '.join(_STOCKS)}."
        )
    published = _STOCKS[key]
    kept = Path(cache or os.environ.get("YEARCLASS_CACHE") or pooch.os_cache("yearclass"), key)
    with TemporaryDirectory() as folder:  # so that no other file in the cache is read
        for file in published["sha256"]:
            shutil.copy(_checked_file(published, file, kept), folder)
        stock = read_stock(folder)
    stock.catch.attrs |= {"plus_group": True, "plus_age": int(stock.catch.columns[-1])}
    return replace(stock, name=published["title"], credit=published["credit"])


def _checked_file(published: dict[str, Any], file: str, cache: Path) -> str:
    import pooch

    address = (os.environ.get("YEARCLASS_STOCKS_URL") or _ADDRESS).rstrip("/")
    url = f"{address}/{published['folder']}/{file}"
    downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)
    log = pooch.get_logger()
    was_disabled, log.disabled = log.disabled, True
    try:
        checksum = published["sha256"][file]
        return str(pooch.retrieve(url, checksum, file, cache, downloader=downloader))
    except OSError as error:
        if re.search("CERTIFICATE_VERIFY_FAILED|CA certificate bundle", repr(error)):
            cause = (
                f"the certificate of {address} is not trusted. Check this computer's date. If your "
                "network has a certificate of its own, set REQUESTS_CA_BUNDLE to its path."
            )
        elif re.search("Proxy|SOCKS|407 Client Error", repr(error)):
            cause = "the proxy failed. Check the address and password in HTTPS_PROXY."
        elif not hasattr(error, "response"):  # which every error of the network has
            cause = (
                f"{cache} cannot be written to. Name another folder in {option('cache')}, or in "
                "the environment variable YEARCLASS_CACHE."
            )
        elif error.response is None:
            cause = f"{address} did not answer, so you may be offline. Connect and try again."
        else:
            cause = f"{url} gave error {error.response.status_code}. Try again later."
    except ValueError:
        cause = (
            f"the checksum of {url} is wrong, so it is not the published file and was not kept. "
            "If your network has a sign-in page, sign in and try again."
        )
    finally:
        log.disabled = was_disabled
    raise InputError(f"{published['title']} could not be downloaded: {cause}")
