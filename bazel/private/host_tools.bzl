"""A repository that links to the tools of this machine, so that actions declare them as inputs."""

HOST_ATTRIBUTES = {
    "node": attr.string(doc = "A name on PATH or an absolute path. By default `node`."),
    "llc": attr.string(doc = "A name on PATH or an absolute path. By default the newest llc on PATH, if any."),
    "llvm_dis": attr.string(doc = "A name on PATH or an absolute path. By default the newest llvm-dis on PATH, if any."),
    "ptxas": attr.string(doc = "A name on PATH or an absolute path. By default `ptxas`, if it is on PATH."),
    "libdevice": attr.string(doc = "The absolute path of a libdevice file. By default the built-in library."),
}

_LLVM_RELEASES = range(40, 13, -1)

# From Node's names for a system and a processor to Bazel's, where they differ.
_SYSTEMS = {"darwin": "osx", "win32": "windows"}
_PROCESSORS = {"x64": "x86_64", "ia32": "x86_32", "arm64": "aarch64", "ppc64": "ppc"}

_BUILD = """\
load("{defs}", "nvvm_link_toolchain")

nvvm_link_toolchain(
    name = "tools",
{attributes})

toolchain(
    name = "toolchain",
    exec_compatible_with = {constraints},
    toolchain = ":tools",
    toolchain_type = "{toolchain_type}",
)
"""

def _named(ctx, attribute):
    """The file that an attribute names, or None if it is not set."""
    name = getattr(ctx.attr, attribute)
    if not name:
        return None
    path = ctx.path(name) if "/" in name else ctx.which(name)
    if not path or not path.exists:
        fail("cannot find %s = %r; give an absolute path, or the name of a program on PATH" % (attribute, name))
    return path

def _version_of(ctx, program):
    """Only the lines that name the release: llc also prints this machine's processor."""
    lines = ctx.execute([program, "--version"]).stdout.splitlines()
    return "".join([line.strip() + "\n" for line in lines if "LLVM version" in line or "release" in line])

def _newest(ctx, tool):
    plain = ctx.which(tool)
    plain_version = _version_of(ctx, plain) if plain else ""
    for release in _LLVM_RELEASES:
        found = plain if "version %d." % release in plain_version else ctx.which("%s-%d" % (tool, release))
        if found:
            return found
    return plain

def _add_program(ctx, name, program):
    """Gives the attributes for a program.

    Its version is an input too, because the file may be only a front for a shared library or another program.
    """
    ctx.symlink(program, "bin/" + name)
    ctx.file(name + ".version", _version_of(ctx, program), executable = False)
    attribute = name.replace("-", "_")
    return {attribute: "bin/" + name, attribute + "_data": [name + ".version"]}

def _host_constraints(ctx, node):
    """These programs run only on this kind of machine, so other execution platforms must not choose them."""
    system, processor = ctx.execute([node, "-p", "process.platform + ' ' + process.arch"]).stdout.strip().split(" ")
    return [
        str(Label("@platforms//os:" + _SYSTEMS.get(system, system))),
        str(Label("@platforms//cpu:" + _PROCESSORS.get(processor, processor))),
    ]

def _host_tools_impl(ctx):
    node = _named(ctx, "node") or ctx.which("node")
    if not node:
        fail("cannot find node on PATH; install Node 20 or newer, or name it with the attribute `node`")

    # A version manager's shim would not work in an action, which has no environment.
    asked = ctx.execute([node, "-p", "process.execPath"])
    if asked.return_code != 0:
        fail("cannot run %s: %s" % (node, asked.stderr))
    ctx.symlink(asked.stdout.strip(), "bin/node")
    attributes = {"node": "bin/node"}

    llc = _named(ctx, "llc") or _newest(ctx, "llc")
    if llc:
        attributes.update(_add_program(ctx, "llc", llc))
        opt = llc.realpath.dirname.get_child(llc.realpath.basename.replace("llc", "opt", 1))
        if opt.exists:
            ctx.symlink(opt, "bin/opt")
            attributes["llc_data"].append("bin/opt")

    llvm_dis = _named(ctx, "llvm_dis") or _newest(ctx, "llvm-dis")
    if llvm_dis:
        attributes.update(_add_program(ctx, "llvm-dis", llvm_dis))

    ptxas = _named(ctx, "ptxas") or ctx.which("ptxas")
    if ptxas:
        attributes.update(_add_program(ctx, "ptxas", ptxas))

    libdevice = _named(ctx, "libdevice")
    if libdevice:
        ctx.symlink(libdevice, "libdevice.bc")
        attributes["libdevice"] = "libdevice.bc"

    ctx.file("BUILD.bazel", executable = False, content = _BUILD.format(
        defs = Label("//bazel:defs.bzl"),
        toolchain_type = Label("//bazel:toolchain_type"),
        constraints = repr(_host_constraints(ctx, node)),
        attributes = "".join(["    %s = %r,\n" % item for item in attributes.items()]),
    ))

host_tools = repository_rule(
    implementation = _host_tools_impl,
    attrs = HOST_ATTRIBUTES,
    environ = ["PATH"],
    local = True,
)
