"""The baseline of kernel_to_solution.cc in NumPy: a dense matrix, Arnoldi, Morozov's rule.

usage: numpy_baseline.py plain|in-place DATA STEPS TARGET SOLUTION SECONDS

Reads the columns s and y from DATA. Writes the solution whose Euclidean residual is TARGET, and
the seconds for the matrix and for all, without start-up and files.
"""

import sys
import time

import numpy as np


def fill_plain(matrix, t, weights):
    """The formula as one would write it, in blocks of rows that keep its temporaries small."""
    depth = 0.15 + 0.1 * t
    for first in range(0, t.size, 1000):
        s = t[first : first + 1000, None]
        matrix[first : first + 1000] = depth * weights / (depth**2 + (s - t) ** 2) ** 1.5


def fill_in_place(matrix, t, weights):
    """Rewritten so that no temporary is made and a row stays in the cache."""
    depth = 0.15 + 0.1 * t
    numerator, square = depth * weights, depth**2
    for row, s in zip(matrix, t):
        np.subtract(s, t, out=row)
        row *= row
        row += square
        row **= 1.5
        np.divide(numerator, row, out=row)


def trapezoidal_matrix(nodes, fill):
    weights = np.full(nodes.size, nodes[1] - nodes[0])
    weights[[0, -1]] /= 2
    matrix = np.empty((nodes.size, nodes.size))
    fill(matrix, nodes, weights)
    return matrix


def arnoldi(matrix, y, steps):
    basis = np.empty((steps + 1, y.size))
    hessenberg = np.zeros((steps + 1, steps))
    basis[0] = y / np.linalg.norm(y)
    for k in range(steps):
        w = matrix @ basis[k]
        for _ in range(2):
            h = basis[: k + 1] @ w
            w -= h @ basis[: k + 1]
            hessenberg[: k + 1, k] += h
        hessenberg[k + 1, k] = np.linalg.norm(w)
        basis[k + 1] = w / hessenberg[k + 1, k]
    return basis[:steps], hessenberg


def morozov(hessenberg, beta, target):
    u, sigma, vt = np.linalg.svd(hessenberg)
    data = beta * u[0]
    squares = np.append(sigma**2, 0)
    lower, upper = 1e-30 * squares[0], 1e6 * squares[0]
    for _ in range(60):
        alpha = np.sqrt(lower * upper)
        if np.linalg.norm(data * alpha / (squares + alpha)) < target:
            lower = alpha
        else:
            upper = alpha
    return (data[:-1] * sigma / (sigma**2 + lower)) @ vt


def main(style, data_file, steps, target, solution_file, seconds_file):
    nodes, y = np.loadtxt(data_file, delimiter=",", skiprows=1, unpack=True)
    start = time.perf_counter()
    matrix = trapezoidal_matrix(nodes, {"plain": fill_plain, "in-place": fill_in_place}[style])
    filled = time.perf_counter()
    basis, hessenberg = arnoldi(matrix, y, int(steps))
    x = morozov(hessenberg, np.linalg.norm(y), float(target)) @ basis
    solved = time.perf_counter()
    np.savetxt(solution_file, np.column_stack([nodes, x]), delimiter=",", header="t,x", comments="")
    np.savetxt(seconds_file, [filled - start, solved - start])


if __name__ == "__main__":
    main(*sys.argv[1:])
