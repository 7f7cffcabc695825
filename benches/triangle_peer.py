"""Prints the seconds that Shewchuk's Triangle takes for a file of x and y in native doubles."""

import sys
import time

import numpy as np
import triangle

points = np.fromfile(sys.argv[1]).reshape(-1, 2)
start = time.perf_counter()
triangle.triangulate({"vertices": points}, "Q")
print(time.perf_counter() - start)
