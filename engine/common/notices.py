"""Where the library says what it did. Nothing shows unless the program sets up logging."""

import logging

notices = logging.getLogger("chaosfec")
notices.addHandler(logging.NullHandler())
