/** Adds to dist/ what a package needs besides the bundles. It is apart from the build because it takes seconds. */
import { writeFileSync } from 'node:fs';
import { declarationsOf } from './declarations.ts';
import { noticesFor } from './notices.ts';

const declarations = declarationsOf('src/index.ts');
// TypeScript takes the extension to say whether the module is CommonJS.
for (const name of ['index.d.ts', 'index.d.cts']) writeFileSync(`dist/${name}`, declarations);
writeFileSync('dist/THIRD-PARTY-NOTICES.txt', noticesFor(['src/cli/main.ts', 'src/index.ts']));
