"""Prints an unpacked FMU's states under CasADi's CVODES: in_casadi.py FOLDER SECONDS INPUTS"""

import json
import sys

import casadi

model = casadi.DaeBuilder("unit", sys.argv[1])
states, inputs = model.x(), model.u()
rates = model.create("rates", ["x", "u"], ["ode"])
changes = json.loads(sys.argv[3])
held = [changes.get(name, start) for name, start in zip(inputs, model.start(inputs), strict=True)]
x = casadi.MX.sym("x", len(states))
problem = {"x": x, "ode": rates(x, held)}
options = {"abstol": 1e-8, "reltol": 1e-8, "max_num_steps": 100_000}
solve = casadi.integrator("solve", "cvodes", problem, 0, float(sys.argv[2]), options)
print(json.dumps(dict(zip(states, solve(x0=model.start(states))["xf"].nonzeros(), strict=True))))
