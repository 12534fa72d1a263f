"""Fast diagonalisation of the Gauss-Lobatto differences of degree 2 on a cube, in NumPy. The argument is the inner points
along a side. The source is that of Table 3 in Li and Zhang; evaluating it is timed, as ours is."""

import json
import sys
from time import perf_counter

import numpy

count = int(sys.argv[1])
start = perf_counter()
step = 1 / (count + 1)
points = step * numpy.arange(1, count + 1)
line = numpy.zeros((count + 2, count + 2))
weights = numpy.zeros(count + 2)
for first in range(0, count + 1, 2):
    line[first : first + 3, first : first + 3] += numpy.array([[7, -8, 1], [-8, 16, -8], [1, -8, 7]]) / (6 * step)
    weights[first : first + 3] += step * numpy.array([1, 4, 1]) / 3
root = numpy.sqrt(weights[1:-1])

x, y, z = numpy.meshgrid(points, points, points, indexing="ij", sparse=True)
a, b, c = x - x**3, y**2 - y**4, z - z**2
u = 14 * numpy.pi**2 * numpy.sin(numpy.pi * x) * numpy.sin(2 * numpy.pi * y) * numpy.sin(3 * numpy.pi * z)
u += 6 * x * b * c - a * (2 - 12 * y**2) * c + 2 * a * b


def transform(array: numpy.ndarray, matrix: numpy.ndarray) -> numpy.ndarray:
    for _ in range(3):
        array = array.reshape(count, -1).T @ matrix.T
    return array.reshape(count, count, count)


middle = perf_counter()
values, vectors = numpy.linalg.eigh(line[1:-1, 1:-1] / numpy.outer(root, root))
u = transform(u, vectors.T * root)
u /= values[:, None, None] + values[None, :, None] + values
u = transform(u, vectors / root[:, None])
print(json.dumps({"total": perf_counter() - start, "solve": perf_counter() - middle, "answer": u.sum()}))
