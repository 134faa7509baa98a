"""Set-up for a WORKSPACE file."""

load("//bazel/private:host_tools.bzl", "host_tools")

def nvvm_link_register_host_toolchain(name = "nvvm_link_host", **tools):
    """Registers a toolchain of the tools that are installed on this machine.

    Args:
      name: The name of the repository that holds it.
      **tools: `node`, `llc`, `llvm_dis`, `ptxas` and `libdevice`, where the defaults will not do.
    """
    host_tools(name = name, **tools)
    native.register_toolchains("@%s//:toolchain" % name)
