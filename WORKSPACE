# The package's root is a Bazel repository, so that the rules in bazel/ reach the command in dist/.
workspace(name = "nvvm_link")
