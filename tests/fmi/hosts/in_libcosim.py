"""Runs an FMU for an hour in libcosim and prints its first N variables: in_libcosim.py FMU N"""

import sys

from libcosimpy.CosimExecution import CosimExecution
from libcosimpy.CosimLogging import CosimLogLevel, log_output_level
from libcosimpy.CosimObserver import CosimObserver
from libcosimpy.CosimSlave import CosimLocalSlave

log_output_level(CosimLogLevel.ERROR)
execution = CosimExecution.from_step_size(900e9)
slave = CosimLocalSlave(sys.argv[1], "unit")
index = execution.add_local_slave(slave)
observer = CosimObserver.create_last_value()
execution.add_observer(observer)
assert execution.step(4)
print(*observer.last_real_values(index, list(range(int(sys.argv[2])))))
