"""What units are made of: the unit language, biology, economics, exporters and runtimes."""
