"""The data of imaging.cc, and what imaging tools make of them.

usage: imaging_peers.py make FOLDER
       imaging_peers.py cgls-180|cgls-30|wiener FOLDER

`make` needs NumPy only. The others need ASTRA or scikit-image, and write peer.csv and peer.txt:
the image, and the seconds without start-up and files.
"""

import sys
import time

import numpy as np

N = 256
BLUR = 2  # pixels
# Shepp and Logan's head in Toft's contrast: value, semiaxes, centre, and angle in degrees.
HEAD = [
    (1, 0.69, 0.92, 0, 0, 0),
    (-0.8, 0.6624, 0.874, 0, -0.0184, 0),
    (-0.2, 0.11, 0.31, 0.22, 0, -18),
    (-0.2, 0.16, 0.41, -0.22, 0, 18),
    (0.1, 0.21, 0.25, 0, 0.35, 0),
    (0.1, 0.046, 0.046, 0, 0.1, 0),
    (0.1, 0.046, 0.046, 0, -0.1, 0),
    (0.1, 0.046, 0.023, -0.08, -0.605, 0),
    (0.1, 0.023, 0.023, 0, -0.606, 0),
    (0.1, 0.023, 0.046, 0.06, -0.605, 0),
]


def centres(count):
    return (np.arange(count) + 0.5) * 2 / count - 1


def pixel_means():
    """Bottom row first, as in solution.csv."""
    x, y = np.meshgrid(centres(4 * N), centres(4 * N))
    image = np.zeros_like(x)
    for value, a, b, x0, y0, angle in HEAD:
        turned = (x - x0 + 1j * (y - y0)) * np.exp(-1j * np.radians(angle))
        image += value * ((turned.real / a) ** 2 + (turned.imag / b) ** 2 < 1)
    return image.reshape(N, 4, N, 4).mean((1, 3))


def line_integrals(n_angles):
    theta = np.arange(n_angles)[:, None] * np.pi / n_angles
    sinogram = np.zeros((n_angles, N))
    for value, a, b, x0, y0, angle in HEAD:
        turned = theta - np.radians(angle)
        square = (a * np.cos(turned)) ** 2 + (b * np.sin(turned)) ** 2
        offset = centres(N) - x0 * np.cos(theta) - y0 * np.sin(theta)
        sinogram += 2 * value * a * b / square * np.sqrt((square - offset**2).clip(0))
    return sinogram


def blur_weights(offsets):
    return np.exp(-(offsets**2) / (2 * BLUR**2)) / (BLUR * np.sqrt(2 * np.pi))


def with_noise(values):
    noise = np.random.default_rng(1).standard_normal(values.shape)
    return values + noise * 0.01 * np.linalg.norm(values) / np.linalg.norm(noise)


def make(folder):
    head = pixel_means()
    blur = blur_weights(np.arange(N)[:, None] - np.arange(N))
    line = blur_weights(np.arange(-4 * BLUR, 4 * BLUR + 1))
    for name, values in {
        "head": head,
        "180": with_noise(line_integrals(180)),
        "30": with_noise(line_integrals(30)),
        "blurred": with_noise(blur @ head @ blur)[::-1],
        "psf": np.outer(line, line),
    }.items():
        np.savetxt(f"{folder}/{name}.csv", values, delimiter=",")


def cgls(sinogram):
    import astra

    volume = astra.create_vol_geom(N, N)
    angles = np.arange(len(sinogram)) * np.pi / len(sinogram)
    beams = astra.create_proj_geom("parallel", 1.0, N, angles)
    start = time.perf_counter()
    settings = astra.astra_dict("CGLS")
    settings["ProjectorId"] = astra.create_projector("linear", beams, volume)
    settings["ProjectionDataId"] = astra.data2d.create("-sino", beams, sinogram * N / 2)
    settings["ReconstructionDataId"] = astra.data2d.create("-vol", volume)
    astra.algorithm.run(astra.algorithm.create(settings), 12)
    return astra.data2d.get(settings["ReconstructionDataId"]), time.perf_counter() - start


def wiener(image, psf):
    from skimage.restoration import unsupervised_wiener

    start = time.perf_counter()
    return unsupervised_wiener(image, psf, clip=False, rng=1)[0], time.perf_counter() - start


def main(task, folder):
    if task == "make":
        return make(folder)

    def read(name):
        return np.loadtxt(f"{folder}/{name}.csv", delimiter=",")

    image, seconds = (
        wiener(read("blurred"), read("psf")) if task == "wiener" else cgls(read(task[5:]))
    )
    np.savetxt(f"{folder}/peer.csv", image[::-1], delimiter=",")
    np.savetxt(f"{folder}/peer.txt", [seconds])


if __name__ == "__main__":
    main(*sys.argv[1:])
