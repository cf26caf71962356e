"""A server whose jobs wait at a stage that the test names, so that no test has to outrun one."""

import re
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

COMMAND = (sys.executable, __file__, "--no-browser", "--port")
_SUFFIX = ".held"


@contextmanager
def held_at(server, stage):
    """`stage` is a pattern for the text of a progress bar. A job that is held can be stopped."""
    path = server.log.parent / f"{uuid4()}{_SUFFIX}"
    path.write_text(stage, encoding="utf-8")
    try:
        yield
    finally:
        path.unlink()


def is_held(stage):
    for path in Path().glob(f"*{_SUFFIX}"):
        with suppress(FileNotFoundError):
            if (pattern := path.read_text(encoding="utf-8")) and re.search(pattern, stage):
                return True
    return False


def serve():
    from sigcca.cli import main
    from sigcca.ui.jobs import Job

    checkpoint = Job._checkpoint

    def holding(job, stage, share_done):
        checkpoint(job, stage, share_done)
        while stage and is_held(stage):
            time.sleep(0.05)
            checkpoint(job, None, None)

    Job._checkpoint = holding
    main()


if __name__ == "__main__":
    serve()
