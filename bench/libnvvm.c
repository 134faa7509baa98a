/* Compiles one module to PTX with NVIDIA's libnvvm: libnvvm LIBDEVICE MODULE */
#include <nvvm.h>
#include <stdio.h>
#include <stdlib.h>

static char *contents(const char *path, size_t *size) {
  FILE *file = fopen(path, "rb");
  if (!file || fseek(file, 0, SEEK_END)) exit(2);
  *size = (size_t)ftell(file);
  rewind(file);
  char *bytes = malloc(*size);
  if (!bytes || fread(bytes, 1, *size, file) != *size) exit(2);
  return bytes;
}

int main(int count, char **arguments) {
  if (count != 3) return 2;
  size_t librarySize, moduleSize, ptxSize;
  const char *library = contents(arguments[1], &librarySize);
  const char *module = contents(arguments[2], &moduleSize);
  const char *options[] = {"-arch=compute_80"};
  nvvmProgram program;
  if (nvvmCreateProgram(&program) || nvvmLazyAddModuleToProgram(program, library, librarySize, "libdevice") ||
      nvvmAddModuleToProgram(program, module, moduleSize, "module") || nvvmCompileProgram(program, 1, options) ||
      nvvmGetCompiledResultSize(program, &ptxSize))
    return 1;
  char *ptx = malloc(ptxSize);
  return !ptx || nvvmGetCompiledResult(program, ptx) || fputs(ptx, stdout) < 0;
}
