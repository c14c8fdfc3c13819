"""A stand-in for an external simulator: a pump feeds six villages through a branched network.

    python pipe_network.py MATERIAL HEAD D1 D2 D3 D4 D5 D6

It takes the pump's head in metres and the pipes' diameters in millimetres. It prints the cost in
thousands, and then the pressure head at each village in metres.
"""

import sys

# Pipe k leads to village k: from where (0 is the pump), its metres, and its litres per second.
PIPES = [(0, 1200, 95), (1, 900, 50), (2, 700, 20), (1, 1100, 30), (4, 600, 8), (2, 800, 12)]
ELEVATIONS = [5, 12, 20, 9, 18, 15]
# The Hazen-Williams coefficient of smoothness, and a factor on the price.
MATERIALS = {
    "concrete": (100, 0.85),
    "iron": (120, 1.1),
    "steel": (135, 1.05),
    "plastic": (150, 1.2),
}


def solve(material, head, diameters):
    smoothness, price = MATERIALS[material]
    cost, heads = 4.0 * head, [head]
    for (source, length, flow), diameter in zip(PIPES, diameters, strict=True):
        loss = 10.67 * length * (flow / 1000 / smoothness) ** 1.852 / (diameter / 1000) ** 4.87
        heads.append(heads[source] - loss)
        cost += price * length * diameter**1.4 / 20_000
    return [cost, *(head - ground for head, ground in zip(heads[1:], ELEVATIONS, strict=True))]


if __name__ == "__main__":
    print(*solve(sys.argv[1], float(sys.argv[2]), map(float, sys.argv[3:])))
