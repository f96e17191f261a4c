#!/usr/bin/env python3
"""From an equation to its bifurcation diagrams in one and in two parameters.

Usage: bifurcations.py [PICTURE]. Without a file name it opens a window.
"""
import sys

import matplotlib.pyplot as plt
import numpy as np

import orbitau

model = orbitau.Model.from_text("""
    # Mackey and Glass's model of cells that are made after a delay
    param beta = 2, gamma = 1, n = 10, tau = 1
    x' = beta*x(t - tau)/(1 + x(t - tau)^n) - gamma*x
    history x = 0.5
    equilibrium x = 1
""")
figure, ((portrait, circle), (line, plane)) = plt.subplots(2, 2, figsize=(12, 9),
                                                           layout="constrained")

# One orbit, which is a function of time, and its multipliers.
tau = 1.5
solution = orbitau.solve(model.with_parameters(tau=tau))
print(solution, end="\n\n")
times = np.linspace(0, solution.period, 500)
portrait.plot(solution.orbit(times)[0], solution.orbit(times - tau)[0])
portrait.set(xlabel="x(t)", ylabel="x(t - tau)", title=f"The orbit at tau = {tau}")
solution.plot_multipliers(circle)

# All equilibria and orbits as the delay varies.
diagram = orbitau.diagram(model, x=("tau", 0.1, 2))
for branch in diagram.branches:
    for event in branch.events:
        print(f"{branch.kind}: {event.type} at tau = {event.value:.7f}")
diagram.plot(line)

# Each of those bifurcations as a curve, as the exponent varies too.
curves = orbitau.diagram(model, x=("tau", 0.1, 2.5), y=("n", 6, 17), switches=1)
curves.plot(plane)

if len(sys.argv) > 1:
    figure.savefig(sys.argv[1])
else:
    plt.show()
