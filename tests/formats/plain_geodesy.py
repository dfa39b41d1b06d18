"""Textbook geodesy with no PROJ, as the tests' separate computation: Krüger's series and a Helmert transformation."""

from math import asin, atan, atan2, cos, cosh, degrees, hypot, radians, sin, sinh, sqrt, tan

GRS80 = (6_378_137.0, 1 / 298.257222101)
HAYFORD = (6_378_388.0, 1 / 297)

# From the EPSG register: metres, arc seconds (position vector) and parts per million.
ROMA40 = {
    "mainland": (-104.1, -49.1, -9.9, 0.971, -2.917, 0.714, -11.68),
    "sardinia": (-168.6, -34.0, 38.6, -0.374, -0.679, -1.379, -9.48),
    "sicily": (-50.2, -50.4, 84.8, -0.690, -2.012, 0.459, -28.08),
}
ED50 = {
    "mainland": (-87, -98, -121, 0, 0, 0, 0),
    "sardinia": (-97, -103, -120, 0, 0, 0, 0),
    "sicily": (-97, -88, -135, 0, 0, 0, 0),
}


def unproject(north, east, meridian_deg, false_east=500_000, ellipsoid=GRS80):
    a, f = ellipsoid
    n = f / (2 - f)
    radius = 0.9996 * a / (1 + n) * (1 + n**2 / 4 + n**4 / 64)
    xi, eta = north / radius, (east - false_east) / radius
    betas = (n / 2 - 2 * n**2 / 3 + 37 * n**3 / 96, n**2 / 48 + n**3 / 15, 17 * n**3 / 480)
    deltas = (2 * n - 2 * n**2 / 3 - 2 * n**3, 7 * n**2 / 3 - 8 * n**3 / 5, 56 * n**3 / 15)
    xi1 = xi - sum(beta * sin(2 * j * xi) * cosh(2 * j * eta) for j, beta in enumerate(betas, 1))
    eta1 = eta - sum(beta * cos(2 * j * xi) * sinh(2 * j * eta) for j, beta in enumerate(betas, 1))
    chi = asin(sin(xi1) / cosh(eta1))
    latitude = chi + sum(delta * sin(2 * j * chi) for j, delta in enumerate(deltas, 1))
    return degrees(latitude), meridian_deg + degrees(atan(sinh(eta1) / cos(xi1)))


def helmert(latitude, longitude, parameters):
    """From a datum on Hayford's ellipsoid to one on GRS80."""
    (a, f), phi, lam = HAYFORD, radians(latitude), radians(longitude)
    e2 = f * (2 - f)
    normal = a / sqrt(1 - e2 * sin(phi) ** 2)
    x, y, z = normal * cos(phi) * cos(lam), normal * cos(phi) * sin(lam), normal * (1 - e2) * sin(phi)
    dx, dy, dz = parameters[:3]
    rx, ry, rz = (radians(seconds / 3600) for seconds in parameters[3:6])
    k = 1 + parameters[6] * 1e-6
    x, y, z = dx + k * (x - rz * y + ry * z), dy + k * (rz * x + y - rx * z), dz + k * (-ry * x + rx * y + z)
    a, f = GRS80
    e2 = f * (2 - f)
    for _ in range(8):
        phi = atan2(z + e2 * a / sqrt(1 - e2 * sin(phi) ** 2) * sin(phi), hypot(x, y))
    return degrees(phi), degrees(atan2(y, x))


def gauss_boaga_west(north, east, area="mainland"):
    return helmert(*unproject(north, east, 9, 1_500_000, HAYFORD), ROMA40[area])


def convergence_deg(latitude, longitude, meridian_deg):
    return degrees(atan(tan(radians(longitude - meridian_deg)) * sin(radians(latitude))))
