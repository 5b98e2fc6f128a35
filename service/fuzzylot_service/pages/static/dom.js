// Small helpers. Elements are built from text nodes only, so a user's text is never read as markup.

export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value ?? "");
  node.append(...children);
  return node;
}

export const byId = (id) => document.getElementById(id);

export const words = (name) => name[0].toUpperCase() + name.slice(1).replace(/[_.]/g, " ");

export function select(attributes, choices, chosen) {
  const node = element("select", attributes, ...choices.map(([value, text]) => new Option(text, value)));
  if (chosen !== undefined) node.value = chosen;
  return node;
}

export const field = (label, pointer, ...controls) =>
  element("label", { class: "field", "data-pointer": pointer }, label, ...controls);

export const numberBox = (value, attributes = {}) => element("input", { value, ...attributes });

// What is no number is sent as it was typed, so that the service's message can quote it.
export function asNumber(text) {
  const trimmed = text.trim().replace("−", "-");
  if (trimmed === "") return undefined;
  const number = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(trimmed) ? Number(trimmed) : NaN;
  return Number.isFinite(number) ? number : trimmed;
}

export async function api(path, options) {
  const reply = await fetch(path, options);
  const body = await reply.json();
  if (!reply.ok) throw Object.assign(new Error(body.detail), { status: reply.status });
  return body;
}

export const isRunning = (job) => ["queued", "running"].includes(job.status);

export const cancelJob = (id) => api(`/v1/jobs/${id}/cancel`, { method: "POST" });

export const progressText = ({ done, total }) =>
  `${done.toLocaleString("en")} of ${total.toLocaleString("en")} rows are done.`;
