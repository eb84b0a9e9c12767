"""Python's warning filters and matplotlib's settings are each one for the whole process."""

import threading

GLOBAL_SETTINGS = threading.RLock()
