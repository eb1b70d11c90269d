"""What the equations call and Modelica itself lacks."""

from outfall_kit.export.modelica.syntax import definition

FUNCTIONS = """\
function expm1 "exp(x) - 1, without the loss of digits near 0"
  input Real x;
  output Real y;
algorithm
  y := if abs(x) < 1e-4 then x*(1 + x*(1/2 + x/6)) else exp(x) - 1;
end expm1;
function log1p "log(1 + x), without the loss of digits near 0"
  input Real x;
  output Real y;
algorithm
  y := if abs(x) < 1e-4 then x*(1 - x*(1/2 - x/3)) else log(1 + x);
end log1p;
function rowBefore "The row that starts the interval in which a day lies, or else the nearest interval"
  input Real table[:, :] "Two or more rows, each led by its day";
  input Real day;
  output Integer low;
protected
  Integer high;
  Integer middle;
algorithm
  low := 1;
  high := size(table, 1);
  for halving in 1:{halvings} loop
    middle := div(low + high, 2);
    if table[middle, 1] <= day then
      low := middle;
    else
      high := middle;
    end if;
  end for;
end rowBefore;
function nextRowDay "The day of the first row after a day, or of the last row"
  input Real table[:, :] "Two or more rows, each led by its day";
  input Real day;
  output Real next;
protected
  Integer row;
algorithm
  row := rowBefore(table, day);
  next := table[row + 1, 1];
end nextRowDay;
function interpolate "A table's columns on a day: linear between rows, and held outside them"
  input Real table[:, :] "Two or more rows, each led by its day";
  input Real day;
  output Real values[size(table, 2) - 1];
protected
  Integer row;
  Real share;
algorithm
  row := rowBefore(table, day);
  share := min(max((day - table[row, 1])/(table[row + 1, 1] - table[row, 1]), 0), 1);
  for column in 2:size(table, 2) loop
    values[column - 1] := (1 - share)*table[row, column] + share*table[row + 1, column];
  end for;
end interpolate;
"""


def functions_package(most_rows: int) -> list[str]:
    """The search is a loop of fixed length, because not every compiler takes `while`."""
    lines = FUNCTIONS.format(halvings=max(1, most_rows.bit_length())).splitlines()
    return definition("package", "Functions", "Functions that the units call", lines)
