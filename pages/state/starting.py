"""Is the server still getting its first answer ready? Light enough to import before it listens."""

import threading
from importlib import metadata

PLOTLY_SCRIPT = f"plotly-{metadata.version('plotly')}.js"  # so a browser may keep it for good
warming_up = threading.Event()
page_sent = threading.Event()
# Two threads that enter a library's circular imports at different ends both fail, as in numba.
importing = threading.Lock()
