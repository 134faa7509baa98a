import { runCommand } from './run.ts';

runCommand(process.argv.slice(2)).then((status: number) => {
  process.exitCode = status;
});
