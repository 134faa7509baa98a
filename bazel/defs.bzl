"""The public rules. docs/bazel.md describes them."""

load("//bazel/private:nvvm_link.bzl", _nvvm_link = "nvvm_link")
load("//bazel/private:toolchain.bzl", _nvvm_link_toolchain = "nvvm_link_toolchain")

nvvm_link = _nvvm_link
nvvm_link_toolchain = _nvvm_link_toolchain
