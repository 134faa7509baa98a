"""Builds kernels with llvmlite, as a JIT compiler would, and prints their PTX. It needs llc, but no CUDA.

    python3 jit.py [FUNCTION...]

Each FUNCTION is an f32 function of libdevice with one argument, such as sinf.
"""

import sys
from pathlib import Path

from llvmlite import ir

from nvvm_link import Linker, LinkError, describe

# In your own project, it is ["node_modules/.bin/nvvm-link"].
COMMAND = ["node", str(Path(__file__).resolve().parents[2] / "dist" / "nvvm-link.cjs")]
F32 = ir.FloatType()


def elementwise(function: str) -> ir.Module:
    """A kernel that does data[i] = function(data[i]), for each thread i of a block."""
    module = ir.Module()
    module.triple = "nvptx64-nvidia-cuda"
    thread_index = ir.Function(module, ir.FunctionType(ir.IntType(32), []), "llvm.nvvm.read.ptx.sreg.tid.x")
    callee = ir.Function(module, ir.FunctionType(F32, [F32]), f"__nv_{function}")
    kernel = ir.Function(module, ir.FunctionType(ir.VoidType(), [F32.as_pointer()]), f"apply_{function}")
    kernel.calling_convention = "ptx_kernel"

    builder = ir.IRBuilder(kernel.append_basic_block())
    place = builder.gep(kernel.args[0], [builder.call(thread_index, [])])
    builder.store(builder.call(callee, [builder.load(place)]), place)
    builder.ret_void()
    return module


def main(functions: list[str]) -> None:
    with Linker(COMMAND) as linker:
        for function in functions:
            result = linker.link(str(elementwise(function)), options=["--arch=sm_80", "--ftz=1", "--emit=ptx"])
            for diagnostic in result.diagnostics:
                print(describe(diagnostic), file=sys.stderr)
            print(result.ptx)


if __name__ == "__main__":
    try:
        main(sys.argv[1:] or ["sinf", "expf", "tanhf"])
    except LinkError as error:
        sys.exit(str(error))
