import { closeSync, fstatSync, openSync } from 'node:fs';
import { readBriefly } from './read-briefly.ts';

/**
 * Tells one build of Node from another. V8's own check is too weak: it accepts the code cache of another patch release,
 * which refers to objects in that release's start-up snapshot, and then crashes.
 */
export interface NodeBuild {
  /** Short, and fit to name a folder. */
  readonly name: string;
  /** The start of the executable, where linkers put a build ID. Some package managers give all files one date. */
  readonly header: string;
}

const HEADER_BYTES = 4096;

/** Nothing if the executable cannot be read. Hashing all of it would take longer than a link. */
export function identifyNode(executable: string = process.execPath): NodeBuild | undefined {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(executable, 'r');
    const { size, mtimeMs } = fstatSync(descriptor);
    return {
      // Archives and container images keep only whole seconds.
      name: `${process.version}-${process.arch}-${size}-${Math.floor(mtimeMs / 1000)}`,
      header: readBriefly(descriptor, 0, Math.min(size, HEADER_BYTES)).toString('latin1'),
    };
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
