"""The rule: one run of the command, with every file that it reads declared and nothing of the user's environment."""

_TOOLCHAIN_TYPE = Label("//bazel:toolchain_type")
_FORMATS = ["ll", "ptx", "cubin"]
_UNSET = -1

def _mode(doc):
    return attr.int(doc = doc, default = _UNSET, values = [_UNSET, 0, 1])

# In these three tables, an attribute is its flag with `_` for `-`.
_MODES = {
    "ftz": _mode("Flush f32 denormals to zero."),
    "prec_div": _mode("IEEE f32 division, or an approximate one."),
    "prec_sqrt": _mode("IEEE f32 square root, or an approximate one."),
    "fma": _mode("Allow or forbid contraction in the sources' own code."),
}

_SWITCHES = {
    "use_fast_math": attr.bool(doc = "`ftz`, `fma`, approximate division and square root, and `__nv_fast_*`."),
    "correctly_rounded": attr.bool(doc = "Round the common f32 functions to nearest."),
    "internalize": attr.bool(doc = "Only kernels, host-visible globals and the names in `keep` stay external."),
    "allow_undefined": attr.bool(doc = "Make an unresolved `__nv_*` call a warning."),
    "strip_debug": attr.bool(doc = "Remove debug information."),
    "device_debug": attr.bool(doc = "Give ptxas `-g`, if the module has debug information."),
    "generate_line_info": attr.bool(doc = "Give ptxas `-lineinfo`, if the module has debug information."),
    "verify_each": attr.bool(doc = "Check the IR after every pass."),
    "remarks": attr.bool(doc = "Say which math calls were simplified, and which more could be."),
    "verbose": attr.bool(doc = "Say what was linked, and time each pass."),
}

_VALUES = {
    "arch": attr.string(doc = "Such as `sm_80`. By default the highest `target-cpu` of a function, else `sm_52`."),
    "inline": attr.string(doc = "How much to inline.", values = ["", "auto", "library", "all", "none"]),
    "simplify_math": attr.string(doc = "How far to simplify math calls.", values = ["", "off", "exact", "bounded"]),
    "opt": attr.int(doc = "Run LLVM's `opt` at this level before llc.", values = [0, 1, 2, 3]),
    "jump_table_density": attr.int(doc = "From 0 to 101. By default llc's.", default = _UNSET),
    "keep": attr.string_list(doc = "Names that stay in the output, and stay external."),
    "passes": attr.string_list(doc = "Run just these passes. By default the standard pipeline."),
    "print_after": attr.string_list(doc = "Print the module after each of these passes."),
}

_OTHERS = {
    "srcs": attr.label_list(doc = "Merged into one module.", allow_files = [".ll", ".bc"], allow_empty = False),
    "out": attr.output(doc = "By default the target's name, with the extension of `emit`."),
    "emit": attr.string(doc = "By default the extension of `out`, else `ll`.", values = [""] + _FORMATS),
    "libraries": attr.label_list(doc = "Linked on demand, ahead of libdevice.", allow_files = [".ll", ".bc"]),
    "libdevice": attr.label(doc = "A libdevice file, in place of the toolchain's library.", allow_single_file = True),
    "reflect": attr.string_dict(doc = "Values of reflect keys."),
    "llc_args": attr.string_list(doc = "Further arguments for llc."),
    "ptxas_args": attr.string_list(doc = "Further arguments for ptxas."),
    "plugins": attr.label_list(doc = "JavaScript modules that export passes.", allow_files = True, cfg = "exec"),
    "plugin_data": attr.label_list(doc = "Files that the plugins import or read.", allow_files = True, cfg = "exec"),
    "_command": attr.label(default = Label("//:command"), cfg = "exec"),

    # Automatic execution groups want each action to name its toolchain, with a parameter that Bazel 4 refuses.
    # With one toolchain and one action they gain nothing, so the rule opts out.
    "_use_auto_exec_groups": attr.bool(default = False),
}

def _options(ctx):
    """The flags for the attributes that name no file."""
    flags = []
    for name in _MODES.keys() + _SWITCHES.keys() + _VALUES.keys():
        flag = "--" + name.replace("_", "-")
        value = getattr(ctx.attr, name)
        if name in _SWITCHES:
            flags += [flag] if value else []
        elif type(value) == "list":
            flags += ["%s=%s" % (flag, item) for item in value]
        elif value != _UNSET and value != "":
            flags.append("%s=%s" % (flag, value))
    flags += ["--reflect=%s=%s" % item for item in ctx.attr.reflect.items()]
    flags += ["--llc-arg=" + word for word in ctx.attr.llc_args]
    flags += ["--ptxas-arg=" + word for word in ctx.attr.ptxas_args]
    for flag in flags:
        # A file of arguments could not carry it.
        if "\n" in flag or "\r" in flag or flag != flag.rstrip():
            fail("an option cannot hold a line break, or end with a blank: %r" % flag)
    return flags

def _entry_point(ctx):
    for file in ctx.files._command:
        if file.basename == "nvvm-link.cjs":
            return file
    fail("dist/nvvm-link.cjs is missing; run `npm ci` in the checkout of nvvm-link")

def _scripts(ctx):
    """All JavaScript, which Node loads only once. Bazel starts a new worker when one of these tools changes.

    Bazel 4 takes a plain file among the tools for an input, and would keep the old worker; hence `files_to_run`.
    """
    infos = [target[DefaultInfo] for target in [ctx.attr._command] + ctx.attr.plugins + ctx.attr.plugin_data]
    return [info.files_to_run for info in infos] + [file for info in infos for file in info.files.to_list()]

def _add_compilers(args, toolchain, emit):
    """Names llc and ptxas where `emit` needs them, and gives their files."""
    if emit == "ll":
        return []
    if not toolchain.llc:
        fail("%s needs llc, and the toolchain has none; install LLVM 14 or newer, or set its `llc`" % emit)
    if emit == "cubin" and not toolchain.ptxas:
        fail("a cubin needs ptxas, and the toolchain has none; install the CUDA toolkit, or set its `ptxas`")

    # With `./`, the command never looks on PATH.
    args.add(toolchain.llc, format = "--llc=./%s")
    files = [toolchain.llc] + toolchain.llc_data
    if toolchain.ptxas:
        args.add(toolchain.ptxas, format = "--ptxas=./%s")
        files += [toolchain.ptxas] + toolchain.ptxas_data
    return files

def _nvvm_link_impl(ctx):
    toolchain = ctx.toolchains[_TOOLCHAIN_TYPE]
    out = ctx.outputs.out
    emit = ctx.attr.emit or (out.extension if out and out.extension in _FORMATS else "ll")
    out = out or ctx.actions.declare_file("%s.%s" % (ctx.label.name, emit))

    args = ctx.actions.args()
    args.use_param_file("@%s", use_always = True)
    args.set_param_file_format("multiline")
    args.add_all(_options(ctx))
    args.add(emit, format = "--emit=%s")
    args.add(out, format = "--output=%s")
    args.add_all(ctx.files.libraries, format_each = "--library=%s")
    args.add_all(ctx.files.plugins, format_each = "--plugin=./%s")
    inputs = ctx.files.srcs + ctx.files.libraries + _add_compilers(args, toolchain, emit)

    # The default, `auto`, would depend on what the machine has installed.
    libdevice = ctx.file.libdevice or toolchain.libdevice
    if libdevice:
        args.add(libdevice, format = "--libdevice=./%s")
        inputs.append(libdevice)
    else:
        args.add("--libdevice=builtin")
    args.add_all("--", ctx.files.srcs)

    # Which bitcode needs llvm-dis shows only when it is read.
    env = {}
    modules = ctx.files.srcs + ctx.files.libraries + ([libdevice] if libdevice else [])
    if toolchain.llvm_dis and any([file.extension != "ll" for file in modules]):
        env["NVVM_LINK_LLVM_DIS"] = "./" + toolchain.llvm_dis.path
        inputs += [toolchain.llvm_dis] + toolchain.llvm_dis_data

    ctx.actions.run(
        executable = toolchain.node,
        arguments = [_entry_point(ctx).path, args],
        inputs = inputs,
        tools = _scripts(ctx),
        outputs = [out],
        env = env,
        execution_requirements = {"supports-workers": "1", "requires-worker-protocol": "json"},
        mnemonic = "NvvmLink",
        progress_message = "Linking " + out.short_path,
    )
    return [DefaultInfo(files = depset([out]), runfiles = ctx.runfiles([out]))]

_nvvm_link = rule(
    implementation = _nvvm_link_impl,
    attrs = dict(_MODES.items() + _SWITCHES.items() + _VALUES.items() + _OTHERS.items()),
    toolchains = [str(_TOOLCHAIN_TYPE)],
)

def nvvm_link(name, **attributes):
    """Links NVVM IR with libdevice, to IR, PTX or a cubin.

    Args:
      name: The target's name.
      **attributes: As in the tables above. A float mode takes True, False, 1 or 0, and has the command's default if
        it is left out, which a boolean attribute could not express.
    """
    for mode in _MODES:
        if type(attributes.get(mode)) == "bool":
            attributes[mode] = int(attributes[mode])
    _nvvm_link(name = name, **attributes)
