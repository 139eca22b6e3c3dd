// Starts the API browser against the service that served this page, under whatever prefix.

const base = new URL(".", location.href).href.replace(/\/$/, "");
const response = await fetch(`${base}/openapi.json`);
/** @type {object} */
const spec = await response.json();
/** @type {(options: object) => void} */
const showApi = Reflect.get(globalThis, "SwaggerUIBundle");

showApi({
  dom_id: "#api",
  spec: { ...spec, servers: [{ url: base }] },
  deepLinking: true,
  tryItOutEnabled: true,
  validatorUrl: null,
});
