/** What the bundle gives the launcher. */
export { rehearse } from './rehearsal.ts';
export { runCommand } from './run.ts';
