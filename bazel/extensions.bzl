"""Set-up for a MODULE.bazel file. It has a file of its own because Bazel 4 has no `module_extension`."""

load("//bazel/private:host_tools.bzl", "HOST_ATTRIBUTES", "host_tools")

def _nvvm_link_impl(module_ctx):
    # Which tools a machine has is for the root module alone to say.
    tags = [tag for module in module_ctx.modules if module.is_root for tag in module.tags.host]
    if len(tags) > 1:
        fail("nvvm_link.host() may be given only once")
    tools = {name: getattr(tag, name) for tag in tags for name in HOST_ATTRIBUTES}
    host_tools(name = "nvvm_link_host", **tools)

nvvm_link = module_extension(
    implementation = _nvvm_link_impl,
    tag_classes = {"host": tag_class(attrs = HOST_ATTRIBUTES)},
    doc = "Makes `@nvvm_link_host//:toolchain` from the tools that are installed on this machine.",
)
