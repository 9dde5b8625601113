"""Is the server still getting its first answer ready? Light enough to import before it listens."""

import threading

warming_up = threading.Event()
page_sent = threading.Event()
