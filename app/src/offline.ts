// The service worker: it keeps one whole edition of the app, so that it opens with no network.
interface Lifecycle extends Event {
  request: Request;
  waitUntil(work: Promise<unknown>): void;
  respondWith(response: Promise<Response>): void;
}

const PREFIX = `vitalkit ${location.pathname} `;
const CACHE = PREFIX + EDITION;

function on(type: string, handle: (event: Lifecycle) => void): void {
  addEventListener(type, (event) => handle(event as Lifecycle));
}

async function keep(): Promise<void> {
  const cache = await caches.open(CACHE);
  await cache.addAll(["./", ...FILES].map((name) => new Request(name, { cache: "reload" })));
}

async function forgetOthers(): Promise<void> {
  for (const name of await caches.keys()) if (name.startsWith(PREFIX) && name !== CACHE) await caches.delete(name);
}

async function answer(request: Request): Promise<Response> {
  return (await caches.match(request, { cacheName: CACHE, ignoreSearch: true })) ?? fetch(request);
}

on("install", (event) => event.waitUntil(keep()));
on("activate", (event) => event.waitUntil(forgetOthers()));
on("fetch", (event) => event.respondWith(answer(event.request)));

export {};
