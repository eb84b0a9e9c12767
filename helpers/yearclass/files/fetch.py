"""Download a published stock. The package may not carry these files itself."""

import os
import re
import shutil
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from yearclass._core.errors import InputError
from yearclass._core.options import option
from yearclass.files._stock_data import Stock
from yearclass.files.stock import read_stock

__all__ = ["PUBLISHED_STOCKS", "fetch_stock"]

_ADDRESS = "https://raw.githubusercontent.com"
_TIMEOUT_SECONDS = 5


@dataclass(frozen=True)
class _Published:
    title: str
    folder: str  # owner/repository/commit/path
    credit: str
    sha256: dict[str, str]


_SAM = "fishfollower/SAM/c6cfd035c7de59f7b3421dde31901efbca4cb0e8/stockassessment/tests"
_SAM_CREDIT = (
    "An ICES stock, from the tests of the R package stockassessment (github.com/fishfollower/SAM), "
    "which does not say who compiled it. The package's licence is GPL-2."
)
_STOCKS = {
    "northeast-arctic-cod": _Published(
        "Northeast Arctic cod",
        "ices-eg/wg_MGWG/3b9378a6ea1a7a7e48862cc9aa0104de41c36aff/selectivity/data/ne_arctic",
        "Compiled by the ICES Arctic Fisheries Working Group (ICES CM 2018/ACOM:06), and taken "
        "from github.com/ices-eg/wg_MGWG, which has no licence file: ask before you pass it on.",
        {
            "catage.csv": "8d6b3277c43c3fe290376f895774c55981e1eaee459b9cf444cd600232eea02a",
            "maturity.csv": "f2528674d2ea85364bbc8a2b0351366c6b70393b852b72f54dec17e2d55ed897",
            "natmort.csv": "3680305f2f8bc0d72fad3440beba46946d7cb63aa95a0eab55c188d43f70f088",
            "wcatch.csv": "d22b7d28ac5f25f6a18e10b43b66fc18dd280d627ba14b38aeaccb3d6f78afd0",
            "wstock.csv": "b792faf2d06e5c47681387b7a5d9ca2c560747a0319b80e301475233f7b17a21",
        },
    ),
    "north-sea-cod": _Published(
        "North Sea cod",
        f"{_SAM}/nscod",
        _SAM_CREDIT,
        {
            "cn.dat": "67a669cadfa656c331dc4ed006aabfbe9da3d768eb58a12cf6763a033254448b",
            "cw.dat": "c274d0151df2cd1e5f54626b177166cadc9f01f730a8d687bcbe960f160af60b",
            "mo.dat": "c431079f3de1ca114c8a4aeaa5aa1cabd516b7aff5dc618569bf394df78639b0",
            "nm.dat": "91d81557feb1dc1cd30b2887e74bb75d4498e5d475007337746109749d598768",
            "pf.dat": "2edeab155eb1b56b6ce7300bcce8d82f034522d55b15d67c4a9f114648a688f2",
            "pm.dat": "4639117336753d870549168e12b67e91487fdc3484f56f6b8041246defd1c01f",
            "survey.dat": "d121e219a7eefc565f719af915469b962beb97732fd403243a9d29beac2ffb79",
            "sw.dat": "579a6d0dc12e03a038c834f171164db1dd43756d89bfeac71099b31aa9b05947",
        },
    ),
    "north-sea-herring": _Published(
        "North Sea herring",
        f"{_SAM}/nsher",
        _SAM_CREDIT,
        {
            "cn.dat": "83dc1599d4ac69cd0de08a1b2a2dc085f033b2d0c450005af444d7694ecd98b5",
            "cw.dat": "fe00e3d1230bef912bdc0b45bfdcaa070f63fccd604a870e833dc20bfb729b7f",
            "mo.dat": "8f4a13ce7b5c84b777e47b1b3d6366c6e305913944880b9c215571e413ad3e09",
            "nm.dat": "d0f2f3becde2005be59b09f8c68de6fdab1cc81403a21b7172076f1ab784223b",
            "pf.dat": "c4ca3e9867bcaef37afc11a649c2da19603334ce0c57ac9cf60cee8b89696085",
            "pm.dat": "7d40548bb065095b2244398c5b93f101422e2ea52e01db0e6f2627a79e91963a",
            "survey.dat": "fed1b7bb50a87a2c94ab95999c3950343058e84f08577524493236bd3780e625",
            "sw.dat": "04a1106fbfd7e60b1644ce62cb9c02923b3f57eb657b6826ca0296c61286c1d9",
        },
    ),
}
_SHORT_NAMES = {"nea-cod": "northeast-arctic-cod", "herring": "north-sea-herring"}

PUBLISHED_STOCKS = {name: stock.title for name, stock in _STOCKS.items()}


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
        for file in published.sha256:
            shutil.copy(_checked_file(published, file, kept), folder)
        stock = read_stock(folder)
    stock.catch.attrs |= {"plus_group": True, "plus_age": int(stock.catch.columns[-1])}
    return replace(stock, name=published.title, credit=published.credit)


def _checked_file(published: _Published, file: str, cache: Path) -> str:
    import pooch

    address = (os.environ.get("YEARCLASS_STOCKS_URL") or _ADDRESS).rstrip("/")
    url = f"{address}/{published.folder}/{file}"
    downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)
    log = pooch.get_logger()
    was_disabled, log.disabled = log.disabled, True
    try:
        return str(pooch.retrieve(url, published.sha256[file], file, cache, downloader=downloader))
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
    raise InputError(f"{published.title} could not be downloaded: {cause}")
