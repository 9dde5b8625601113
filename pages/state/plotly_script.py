"""plotly.js, from the installed package. Light enough to import before the server listens."""

import functools
import gzip
from importlib import metadata, resources

NAME = f"plotly-{metadata.version('plotly')}.js"  # so a browser may keep it for good


@functools.cache
def compressed() -> bytes:
    """Once, or the server would compress it anew for each of a hall's browsers."""
    script = resources.files("plotly") / "package_data" / "plotly.min.js"
    return gzip.compress(script.read_bytes(), 3)
