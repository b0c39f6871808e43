"""What every worker process of ours needs."""

import os
import threading
import time


def leave_with_the_parent() -> None:
    """Call in a worker, which would otherwise outlive a program that is killed."""
    parent = os.getppid()

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
