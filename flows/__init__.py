"""The Prefect flows, and the way to run them from Python."""

from pipeqra.compat import keep_old_paths
from pipeqra.warehouse.library_caches import place_caches

# Numba asks for its folder as soon as a model is imported.
place_caches()

from pipeqra.flows.api import Assessment, assess  # noqa: E402

__all__ = ["Assessment", "assess"]

keep_old_paths(__name__)
