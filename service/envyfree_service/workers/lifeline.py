"""No process of ours outlives its parent, even one that was killed."""

import os
import threading
import time


def exit_with(parent: int) -> None:
    """An orphan gets a new parent, on every POSIX system and whoever else holds its pipes."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
