"""Where compiled code is kept between runs."""

import atexit
import functools
import hashlib
import os
import shutil
import sys
import tempfile
from pathlib import Path

import numba
import platformdirs
from llvmlite import binding

_PACKAGE = Path(__file__).resolve().parent.parent
_KERNEL_FOLDERS = ("compiled", "fuzzy", "models", "solvers")


@functools.cache
def cache_folder() -> Path:
    """A writable folder named after the kernel sources.

    Numba does not notice a changed callee in another module, and would return the old answer.
    """
    processor = binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    digest = hashlib.sha256(f"{_PACKAGE} {numba.__version__} {sys.version} {processor}".encode())
    for name in _KERNEL_FOLDERS:
        for source in sorted((_PACKAGE / name).rglob("*.py")):
            digest.update(source.read_bytes())
    root = Path(os.environ.get("FUZZYLOT_CACHE_DIR") or platformdirs.user_cache_dir("fuzzylot"))
    folder = root / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        # A read-only home costs a compilation at every start, but must not stop the service.
        folder = Path(tempfile.mkdtemp(prefix="fuzzylot-"))
        atexit.register(_remove, folder, os.getpid())
    return folder


def _remove(folder: Path, owner: int) -> None:
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)
