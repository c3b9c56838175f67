// Builds the console's files into dist/site/, for functions/http/site.ts to serve.
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

export const { metafile } = await build({
  absWorkingDir: fileURLToPath(new URL('..', import.meta.url)),
  entryPoints: ['console/index.html', 'console/main.ts', 'console/style.css', 'console/icon.svg'],
  outdir: 'dist/site',
  loader: { '.html': 'copy', '.svg': 'copy' },
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2023',
  metafile: true,
  logLevel: 'warning',
});
