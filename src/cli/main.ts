import { runCommand } from './run.ts';

process.exitCode = runCommand(process.argv.slice(2));
