"""The same equations as a Modelica package that needs no other library. See docs/modelica.md."""
