"""A build on a local cluster: the serial share of its work, and the memory that it takes."""

import filecmp
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from distributed import Client, LocalCluster, get_task_stream

import tinpack
import tinpack.dask

TILES, SIDE, TASKS, MEMORY = 4, 560, 16, "256M"


def write_tile(path: Path, column: int, row: int) -> None:
    """A jittered grid with heights, as binary PLY. Tiles have the same vertices where they meet."""
    y, x = np.divmod(np.arange((SIDE + 1) ** 2), SIDE + 1)
    first = np.flatnonzero((x < SIDE) & (y < SIDE))
    x, y = x + column * SIDE, y + row * SIDE
    noise = (x * 7919 + y * 104729) ** 2 % 1009
    vertices = np.column_stack([100 * x + noise % 31, 100 * y + noise // 33, noise + x])
    faces = np.zeros(2 * len(first), [("count", "u1"), ("corners", "<i4", 3)])
    faces["count"] = 3
    faces["corners"] = (first[:, None] + [0, 1, SIDE + 2, 0, SIDE + 2, SIDE + 1]).reshape(-1, 3)
    header = (
        f"ply\nformat binary_little_endian 1.0\nelement vertex {len(vertices)}\n"
        "property double x\nproperty double y\nproperty double z\n"
        f"element face {len(faces)}\nproperty list uchar int vertex_indices\nend_header\n"
    )
    path.write_bytes(header.encode() + vertices.astype("<f8").tobytes() + faces.tobytes())


def peak_mebibytes() -> float:
    """The most that this process has held since the last call. It needs Linux."""
    peak = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
    Path("/proc/self/clear_refs").write_text("5")
    return int(peak) / 1024


class TimedClient(Client):
    """Adds up the time that the driver spends waiting for rounds."""

    waited = 0.0

    def __init__(self, cluster: LocalCluster) -> None:
        Client.__init__(self, cluster)

    def gather(self, *arguments: Any, **keywords: Any) -> Any:
        start = time.perf_counter()
        results = Client.gather(self, *arguments, **keywords)
        self.waited += time.perf_counter() - start
        return results


def main(folder: Path) -> None:
    tiles = [folder / f"{number}.ply" for number in range(TILES**2)]
    for number, tile in enumerate(tiles):
        write_tile(tile, *divmod(number, TILES))
    with (
        LocalCluster(2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        TimedClient(cluster) as client,
    ):
        idle = max(client.run(peak_mebibytes).values())
        peak_mebibytes()
        with get_task_stream(client) as stream:
            start = time.perf_counter()
            report = tinpack.dask.build(tiles, folder / "a.tin", client, tasks=TASKS, memory=MEMORY)
            whole = time.perf_counter() - start
        spans = [span for task in stream.data for span in task["startstops"]]
        shared = sum(span["stop"] - span["start"] for span in spans if span["action"] == "compute")
        serial, busy = whole - client.waited, max(client.run(peak_mebibytes).values())
    driver, start = peak_mebibytes(), time.perf_counter()
    tinpack.build(tiles, folder / "b.tin", memory=MEMORY, threads=2)
    alone = time.perf_counter() - start

    assert filecmp.cmp(folder / "a.tin", folder / "b.tin", shallow=False)
    print(f"{report.faces} triangles in {len(tiles)} tiles, as {len(stream.data)} tasks")
    print(f"{whole:.1f} s on two workers, and {alone:.1f} s on two threads, for the same bytes")
    print(
        f"tasks {shared:.1f} s, driver {serial:.2f} s: {serial / (serial + shared):.1%} is serial"
    )
    print(f"peak MiB: a worker {busy:.0f}, from {idle:.0f} when idle; the driver {driver:.0f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
