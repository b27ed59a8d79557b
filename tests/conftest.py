import os
import subprocess
import sys

import pytest

from batchshop.core.errors import Bug

# For users a refuted bound is a notice. Here it is an error, in child processes too.
os.environ["PYTHONWARNINGS"] = f"error:{Bug.LEAD}"


@pytest.fixture
def cli(tmp_path):
    """Run the command line in a scratch folder, as a user would."""

    def run(*arguments, **options):
        command = [sys.executable, "-m", "batchshop", *map(str, arguments)]
        done = subprocess.run(
            command, cwd=tmp_path, capture_output=True, encoding="utf-8", **options
        )
        assert "Traceback" not in done.stderr
        return done

    return run
