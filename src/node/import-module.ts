/** The only native `import()` of the package. It stands alone because a bundle run through `vm.Script` has none. */
export function importModule(url: string): Promise<unknown> {
  return import(url);
}
