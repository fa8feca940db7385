// Fails if the built API differs from the committed reports. With --local, it rewrites them.
import { run } from './shell.mjs';

const extractor = 'node_modules/@microsoft/api-extractor/bin/api-extractor';
for (const name of ['core', 'nestjs']) {
  run(process.execPath, [
    extractor,
    'run',
    '--config',
    `packages/${name}/api-extractor.json`,
    ...process.argv.slice(2),
  ]);
}
