/** Adds to dist/ what a package needs besides the bundles. It is apart from the build because it takes seconds. */
import { writeFileSync } from 'node:fs';
import { declarationsOf } from './declarations.ts';
import { noticesFor } from './notices.ts';

writeFileSync('dist/index.d.ts', declarationsOf('src/index.ts'));
writeFileSync('dist/THIRD-PARTY-NOTICES.txt', noticesFor(['src/cli/main.ts', 'src/index.ts']));
