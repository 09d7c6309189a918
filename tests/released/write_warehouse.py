"""Run with the release's own Python, in an empty folder whose path may be published, it writes the stored warehouse."""

import getpass
import lzma
import socket
from pathlib import Path

socket.gethostname, getpass.getuser = lambda: "workstation", lambda: "engineer"

from pipeqra.flows import assess  # noqa: E402
from pipeqra.warehouse.schema import current_version  # noqa: E402

STUDY = {
    "study.toml": """name = "Invented corridor"
[parameters]
numerics.footprint_nodes = 24
numerics.break_point_tolerance = 0.2
""",
    "pipelines.csv": """id,fluid,diameter_mm,wall_mm,pressure_mpa,accidents_per_1000km_year,wkt
G,gas,1020,12,5.4,0.2,"LINESTRING (50 56, 50.03 56)"
O,oil,720,10,6.3,0.2,"LINESTRING (50 56.003, 50.03 56.003)"
""",
    "places.csv": "id,name,population,longitude,latitude\nfarm,Ясное,4,50.01,56.001\nlodge,Lodge,2,50.02,56.0033\n",
}

if __name__ == "__main__":
    study = Path("corridor")
    study.mkdir()
    for name, text in STUDY.items():
        (study / name).write_text(text, encoding="utf-8")
    database = assess(study, lang="en").warehouse / "warehouse.duckdb"
    Path(__file__).with_name(f"format_{current_version()}.duckdb.xz").write_bytes(lzma.compress(database.read_bytes()))
