"""Seeded random vessels: chains of cones, plates and arcs, with a skirt, a ring, springs and a mix of loads."""

import numpy as np

import calotte as ca
from tests.helpers import model


def random_vessel(seed, length=1.0, force=1.0, **settings):
    """`length` and `force` are the numbers of the model's units in a metre and in a newton."""
    random = np.random.default_rng(seed)
    count = random.integers(2, 6)
    thickness = length / 10 ** random.uniform(np.log10(5), 4)
    radii, heights = random.uniform(0.5, 1.5, count + 1), np.cumsum(random.choice([0.02, 0.3, 1, 2], count + 1))
    heights[-1] = random.choice(heights[-2:])  # a flat lid, half of the time
    radii[[0, -1]] *= random.choice([0, 0.05, 1], 2)
    places = np.column_stack([radii, heights]) * length
    points = {f"p{index}": place for index, place in enumerate(places)}
    shells = []
    for index in range(count):
        start, end = places[index : index + 2]
        shape = {}
        if random.random() < 0.5 and end[1] > start[1]:
            shape["center"] = (start + end) / 2 + (end - start)[::-1] * [-1, 1] * random.uniform(0.8, 3)
        walls = thickness * random.uniform(0.5, 1, 2)
        shells.append(ca.Shell(f"s{index}", f"p{index}", f"p{index + 1}", thickness=walls, **shape))
    vessel = [shell.name for shell in shells]
    points["ground"] = places[1] + np.array([0.6, -0.9]) * length
    shells.append(ca.Shell("skirt", "ground", "p1", thickness=[thickness, thickness]))

    modulus = 2e11 * force / length**2
    pressure = 1e-4 * modulus * (thickness / length) ** 2
    weight = pressure / thickness
    material = ca.Material(
        E=modulus, nu=random.uniform(0, 0.45), unit_weight=weight, density=weight / length, alpha=1e-9
    )
    supports = [
        ca.Support("ground", fix="clamped"),
        ca.Support("ground", fix="roller", spring={"r": modulus * 1e-4, "rotation": modulus * thickness**3 / length}),
        ca.Support(on="skirt", bed=modulus * thickness / length**2),
    ]
    loads = [
        ca.Pressure(pressure, on=vessel),
        ca.Liquid(
            unit_weight=pressure / length, level=random.uniform(heights[0] + 0.1, heights[-1] + 0.2) * length, on=vessel
        ),
        ca.Gravity(),
        ca.Spin(omega=1),
        ca.Temperature(inner=40, outer=10, on="s0"),
        ca.LineLoad(
            "p1", force={"r": pressure * length, "z": -pressure * length}, moment=pressure * length * thickness
        ),
    ]
    ring = ca.Ring("p1", width=1.5 * thickness, depth=3 * thickness, offset=random.uniform(-0.5, 0.5, 2) * thickness)
    return model(
        points,
        shells,
        [supports[random.integers(3)]],
        [loads[index] for index in random.choice(len(loads), random.integers(1, 4), replace=False)],
        **{"material": material, "theory": random.choice(["shear", "thin"]), "rings": [ring] * random.integers(2)}
        | settings,
    )
