cmake_minimum_required(VERSION 3.20)
project(kernels LANGUAGES NONE)

# In your own project, it is node_modules/.bin/nvvm-link.
find_program(NVVM_LINK NAMES nvvm-link.cjs nvvm-link HINTS "${CMAKE_CURRENT_SOURCE_DIR}/../../dist" REQUIRED)

# add_ptx(NAME SOURCE [OPTION...]) builds NAME.ptx, and builds it again when any file that was read for it changes.
function(add_ptx name source)
  set(output "${CMAKE_CURRENT_BINARY_DIR}/${name}.ptx")
  # CMake reads the depfile itself, with Ninja's escapes, whichever generator is used.
  add_custom_command(
    OUTPUT "${output}"
    COMMAND "${NVVM_LINK}" "${CMAKE_CURRENT_SOURCE_DIR}/${source}" ${ARGN}
            -o "${output}" --depfile "${output}.d" --depfile-format=ninja
    DEPENDS "${source}"
    DEPFILE "${output}.d"
    COMMENT "Linking ${name}.ptx"
    VERBATIM)
  add_custom_target(${name} ALL DEPENDS "${output}")
endfunction()

set(options --arch=sm_80 --ftz=1 --libdevice=builtin)
add_ptx(wave wave.ll ${options})
add_ptx(activate activate.ll ${options} --library "${CMAKE_CURRENT_SOURCE_DIR}/activations.ll")
