# An external program that returns a cost and six constraints. pipes.py has the same problem for
# intes.minimize.
problem:
  - callable: "pipes.py:simulate"
    name: pipes
    on_error: skip
    variables:
      material: {values: [concrete, iron, steel, plastic]}
      head: {real: [40, 100]}
      d1: &diameter {values: [80, 100, 125, 150, 200, 250, 300, 350, 400]}
      d2: *diameter
      d3: *diameter
      d4: *diameter
      d5: *diameter
      d6: *diameter
strategy: [lattice, de, random-search]
runs: 5
budget: 200
