"""Writes the made-up inputs of the guide into the current folder. They are the same on every run.

hills     hills.csv: spot heights in longitude, latitude and metres
estuary   estuary.gr3, a model's mesh with depths, and stations.csv
survey    tiles/*.las: LiDAR in 16 tiles, and dyke.geojson, a line with heights
"""

import argparse
import json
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


def las_file(points: list[tuple[float, float, float, int]]) -> bytes:
    """LAS 1.2 in EPSG:25832, of x, y and z to a centimetre, and a class."""
    keys = struct.pack("<8H", 1, 1, 0, 1, 3072, 0, 1, 25832)
    record = struct.pack("<H16sHH32x", 0, b"LASF_Projection", 34735, len(keys)) + keys
    bounds = [end(point[axis] for point in points) for axis in range(3) for end in (max, min)]
    header = struct.pack("<4s20x2B68xH", b"LASF", 1, 2, 227)
    header += struct.pack("<2IBH2I16x", 227 + len(record), 1, 0, 20, len(points), len(points))
    header += struct.pack("<12d", 0.01, 0.01, 0.01, 0, 0, 0, *bounds)
    rows = (
        struct.pack("<3i2x2B4x", round(100 * x), round(100 * y), round(100 * z), 9, kind)
        for x, y, z, kind in points
    )
    return header + record + b"".join(rows)


def survey(points: int) -> None:
    """Tiles of 200 m with ground, trees and noise, and a lake that gave no returns."""
    Path("tiles").mkdir(exist_ok=True)
    chance = random.Random(1)
    for tile in range(16):
        returns = []
        for _ in range(points):
            east = 200 * (tile % 4 + chance.random())
            north = 200 * (tile // 4 + chance.random())
            luck = chance.random()
            kind, above = (2, 0) if luck < 0.8 else (5, 15) if luck < 0.999 else (7, -40)
            if math.hypot(east - 600, north - 200) > 90:
                height = hill_height(east, north) + above
                returns.append((500_000 + east, 5_600_000 + north, height, kind))
        Path(f"tiles/{tile:02}.las").write_bytes(las_file(returns))
    crest = [
        [500_100 + 10 * step, 5_600_600, round(hill_height(100 + 10 * step, 600) + 3, 2)]
        for step in range(31)
    ]
    Path("dyke.geojson").write_text(json.dumps({"type": "LineString", "coordinates": crest}))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("data", choices=["hills", "estuary", "survey"])
    parser.add_argument("--points", type=int, default=5000, help="in each tile of a survey")
    args = parser.parse_args()
    if args.data == "survey":
        survey(args.points)
    else:
        {"hills": hills, "estuary": estuary}[args.data]()
