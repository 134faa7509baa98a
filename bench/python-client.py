"""Prints the mean milliseconds of a warm link through examples/python. Arguments: FILE WARM_UP TIMED LIBRARY COMMAND..."""

import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "examples" / "python"))
from nvvm_link import Linker

file, warm_up, timed, library, *command = sys.argv[1:]
source = Path(file).read_text()

with Linker(command) as linker:
    for count in int(warm_up), int(timed):
        start = time.perf_counter()
        for _ in range(count):
            linker.link(source, options=["--arch=sm_80", f"--libdevice={library}"])
    print((time.perf_counter() - start) * 1000 / count)
