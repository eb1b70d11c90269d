"""Simulates a Modelica model in rumoca and prints its last values as JSON: in_rumoca.py FILE MODEL STOP"""

import json
import sys

import rumoca

file, name, stop = sys.argv[1], sys.argv[2], float(sys.argv[3])
model = rumoca.Session().load(file, model=name)
result = model.simulate(t=(0, stop), dt=stop / 8, config=rumoca.SimConfig(solver="bdf", rtol=1e-7, atol=1e-7))
assert result.time[-1] == stop, result.termination
print(json.dumps({variable: float(result[variable][-1]) for variable in result.names}))
