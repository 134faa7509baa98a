"""The tools and the library that `nvvm_link` uses."""

def _nvvm_link_toolchain_impl(ctx):
    return [platform_common.ToolchainInfo(
        node = ctx.file.node,
        llc = ctx.file.llc,
        llc_data = ctx.files.llc_data,
        llvm_dis = ctx.file.llvm_dis,
        llvm_dis_data = ctx.files.llvm_dis_data,
        ptxas = ctx.file.ptxas,
        ptxas_data = ctx.files.ptxas_data,
        libdevice = ctx.file.libdevice,
    )]

def _program(doc, mandatory = False):
    return attr.label(doc = doc, mandatory = mandatory, allow_single_file = True, cfg = "exec")

def _files(doc):
    return attr.label_list(doc = doc, allow_files = True, cfg = "exec")

nvvm_link_toolchain = rule(
    implementation = _nvvm_link_toolchain_impl,
    doc = "Names the tools and the library. Register it with the type `@nvvm_link//bazel:toolchain_type`.",
    attrs = {
        "node": _program("Node 20 or newer.", mandatory = True),
        "llc": _program("Needed for PTX and cubins."),
        "llc_data": _files("What llc needs, such as shared libraries; and `opt`, which must lie beside it."),
        "llvm_dis": _program("Needed for bitcode that the command cannot read by itself."),
        "llvm_dis_data": _files("What llvm-dis needs."),
        "ptxas": _program("Needed for cubins. Its release also limits the PTX version."),
        "ptxas_data": _files("What ptxas needs."),
        "libdevice": attr.label(doc = "A libdevice file. By default the built-in library.", allow_single_file = True),
    },
)
