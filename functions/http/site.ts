import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Hono } from 'hono';
import { etag } from 'hono/etag';
import { secureHeaders } from 'hono/secure-headers';
import { describeApi } from './openapi.js';

/** The console's files, as scripts/build-console.mjs writes them. No other file is ever read. */
const FILES = [
  { path: '/console', name: 'index.html', type: 'text/html' },
  { path: '/console/main.js', name: 'main.js', type: 'text/javascript' },
  { path: '/console/style.css', name: 'style.css', type: 'text/css' },
  { path: '/console/icon.svg', name: 'icon.svg', type: 'image/svg+xml' },
] as const;

/** The paths that need no data and no key. The stack names their integration after the first. */
export const SITE_PATHS: readonly string[] = [
  '/openapi.json',
  ...FILES.map(({ path }) => path),
  '/',
];

const NONE = ["'none'"];
const SELF = ["'self'"];

// The page holds a session or an API key, and has buttons that pay: nothing else may run in it, or frame it.
const pageHeaders = secureHeaders({
  contentSecurityPolicy: {
    defaultSrc: NONE,
    scriptSrc: SELF,
    styleSrc: SELF,
    imgSrc: SELF,
    connectSrc: SELF,
    baseUri: NONE,
    formAction: NONE,
    frameAncestors: NONE,
    requireTrustedTypesFor: ["'script'"],
    trustedTypes: NONE,
  },
  permissionsPolicy: { camera: [], geolocation: [], microphone: [], payment: [] },
  // Other hosts under the bank's domain are not ours to rule on.
  strictTransportSecurity: 'max-age=31536000',
  xFrameOptions: 'DENY',
});

/** Serves the API's description, and the console from the files in `folder`. */
export function createSite(folder: string): Hono {
  let description: object | undefined;
  const site = new Hono().get('/openapi.json', (context) => {
    description ??= describeApi();
    return context.json(description);
  });
  site.get('/', (context) => context.redirect('/console'));
  for (const { path, name, type } of FILES) {
    site.get(path, pageHeaders, etag(), async (context) =>
      context.body(await readFile(join(folder, name), 'utf8'), 200, {
        'Content-Type': `${type}; charset=utf-8`,
        // The names carry no version, so a browser must ask whether its copy is still current.
        'Cache-Control': 'no-cache',
      }),
    );
  }
  return site;
}
