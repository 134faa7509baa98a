/** Becomes dist/nvvm-link.cjs, the file that users run. */
import { importModule } from '../node/import-module.ts';
import { Bundle } from './bundle.ts';

async function launch(): Promise<void> {
  const command = await new Bundle(__dirname, require, importModule).load();
  process.exitCode = await command.runCommand(process.argv.slice(2));
}

void launch();
