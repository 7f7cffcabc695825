"""Writes the made-up inputs of the guide into the current folder. They are the same on every run.

hills     hills.csv: spot heights in longitude, latitude and metres
estuary   estuary.gr3, a model's mesh with depths, and stations.csv
survey    tiles/*.ply: a terrain mesh in metres, cut into 16 tiles
"""

import argparse
import math
import random
import struct
from collections.abc import Iterator
from pathlib import Path


def hill_height(east: float, north: float) -> float:
    """Rolling ground, in metres, at a place that is given in metres."""
    hills = 200 * math.sin(east / 900) * math.cos(north / 700)
    return 320 + hills + 12 * math.sin(east / 170 + north / 230)


def grid_triangles(columns: int, rows: int) -> Iterator[tuple[int, int, int]]:
    """Two triangles for each cell of a grid whose vertices are numbered row by row from 0."""
    for row in range(rows - 1):
        for column in range(columns - 1):
            corner = row * columns + column
            yield corner, corner + 1, corner + columns + 1
            yield corner, corner + columns + 1, corner + columns


def hills() -> None:
    side = 150
    with open("hills.csv", "w") as table:
        print("lon,lat,height", file=table)
        for row in range(side + 1):
            for column in range(side + 1):
                lon = -3.5 + 0.06 * column / side
                lat = 54.5 + 0.03 * row / side
                height = hill_height(26 * column, 22 * row)
                print(f"{lon:.5f},{lat:.5f},{height:.2f}", file=table)


def estuary() -> None:
    """A winding channel that widens and deepens towards the sea, in SCHISM's format."""
    columns, rows = 200, 40
    jitter = random.Random(1)
    triangles = list(grid_triangles(columns, rows))
    with open("estuary.gr3", "w") as mesh:
        print(f"A made-up estuary\n{len(triangles)} {columns * rows}", file=mesh)
        for node in range(columns * rows):
            along = (node % columns + 0.3 * jitter.random()) / columns
            across = 2 * (node // columns + 0.3 * jitter.random()) / rows - 1
            lon = 4 + along
            lat = 52 + 0.02 * math.sin(9 * along) + across * (0.03 + 0.12 * along**2)
            depth = 1 + (4 + 20 * along) * (1 - across**2)
            print(f"{node + 1} {lon:.6f} {lat:.6f} {depth:.2f}", file=mesh)
        for element, corners in enumerate(triangles, 1):
            print(element, 3, *(corner + 1 for corner in corners), file=mesh)
    stations = ["name,lon,lat", "Bridge,4.1,52.02", "Ferry,4.5,51.97", "Buoy,4.9,52.05"]
    Path("stations.csv").write_text("\n".join([*stations, "Church,4.2,52.2", ""]))


def survey(cells: int) -> None:
    """Binary PLY tiles with vertices 8 m apart. Neighbours repeat the vertices of their edge."""
    Path("tiles").mkdir(exist_ok=True)
    side = cells + 1
    header = (
        "ply\nformat binary_little_endian 1.0\ncomment crs: EPSG:25832\n"
        f"element vertex {side * side}\nproperty double x\nproperty double y\nproperty double z\n"
        f"element face {2 * cells * cells}\nproperty list uchar int vertex_indices\nend_header\n"
    )
    for tile in range(16):
        with open(f"tiles/{tile:02}.ply", "wb") as mesh:
            mesh.write(header.encode())
            for vertex in range(side * side):
                east = 8 * (tile % 4 * cells + vertex % side)
                north = 8 * (tile // 4 * cells + vertex // side)
                height = round(hill_height(east, north), 2)
                mesh.write(struct.pack("<3d", 500_000 + east, 5_600_000 + north, height))
            for corners in grid_triangles(side, side):
                mesh.write(struct.pack("<B3i", 3, *corners))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("data", choices=["hills", "estuary", "survey"])
    parser.add_argument("--cells", type=int, default=25, help="along each side of a survey's tile")
    args = parser.parse_args()
    {"hills": hills, "estuary": estuary, "survey": lambda: survey(args.cells)}[args.data]()
