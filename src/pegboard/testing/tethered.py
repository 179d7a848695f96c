"""The `pegboard` command, which stops when its standard input closes.

So it does not outlive the process that started it, even if that is killed.
"""

import os
import runpy
import signal
import threading


def _stop_at_end_of_input() -> None:
    while os.read(0, 1):
        pass
    os.kill(os.getpid(), signal.SIGTERM)


if __name__ == "__main__":
    threading.Thread(target=_stop_at_end_of_input, daemon=True).start()
    runpy.run_module("pegboard", run_name="__main__")
