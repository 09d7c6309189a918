"""What this machine offers a run."""

import re
from importlib.util import find_spec

from pipeqra.warehouse.engine import RequestError

LOCAL = "local"


def check_dask(address: str) -> None:
    if address != LOCAL and not re.fullmatch(r"((tcp|tls)://)?[^\s/]+:\d{1,5}", address):
        raise RequestError(f"expected `{LOCAL}` or a Dask scheduler's address such as tcp://HOST:8786, not {address!r}")
    if find_spec("prefect_dask") is None:
        raise RequestError("running on Dask needs prefect-dask: install pipeqra with its `dask` extra")
