"""A whole plant for other tools: as a coupled system, as one FMU, or as Modelica."""
