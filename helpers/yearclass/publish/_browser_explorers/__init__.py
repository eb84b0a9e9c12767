"""Explorers and quizzes that work in a page with no Python, server or network."""

from importlib.resources import files

from yearclass._core.errors import InputError
from yearclass.publish._browser_explorers._running import live_outputs as live_outputs

_OURS = "live.css", "panel.js", "explorer.js", "quiz.js"

HEAD = '<link rel="stylesheet" href="live.css">' + "".join(
    f'<script defer src="{name}"></script>' for name in ("vega.js", *_OURS[1:])
)


def assets() -> dict[str, bytes]:
    """The files that HEAD refers to, by name."""
    try:
        import vl_convert
    except ImportError:
        raise InputError(
            "A live site draws with Vega, which is not installed. Install it with: "
            'python -m pip install vl-convert-python (the extra "live" of yearclass).'
        ) from None
    # The function keeps the bundle's many top-level names out of the page.
    bundle = vl_convert.javascript_bundle("window.vegaEmbed = vegaEmbed;")
    vega = f"(() => {{{bundle}\n}})();"
    ours = {name: files(__name__).joinpath(name).read_bytes() for name in _OURS}
    return ours | {"vega.js": vega.encode()}
