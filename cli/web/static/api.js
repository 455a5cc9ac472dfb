// Requests to the server.

import { recall } from "./dom.js";

export async function request(path, body) {
  const token = recall("token");
  const options = { headers: token ? { Authorization: `Bearer ${token}` } : {} };
  if (ArrayBuffer.isView(body)) {
    options.headers["Content-Type"] = "application/octet-stream";
    Object.assign(options, { method: "POST", body });
  } else if (body !== undefined) {
    options.headers["Content-Type"] = "application/json";
    Object.assign(options, { method: "POST", body: JSON.stringify(body) });
  }
  const response = await fetch(path, options).catch(() => {
    throw new Error("The server does not answer. Is it still running in its terminal?");
  });
  if (response.ok) return response;
  const { detail } = await response.json().catch(() => ({}));
  const message = detail ?? `The server failed (${response.status}); its terminal says why.`;
  throw Object.assign(new Error(message), { status: response.status });
}

// A number would round a hash or any other integer past 2^53.
const exactly = (_, value, { source = "" } = {}) =>
  Math.abs(value) > Number.MAX_SAFE_INTEGER && /^-?\d+$/.test(source) ? BigInt(source) : value;

// A GET, or with a body a POST.
export async function api(path, body) {
  const text = await (await request(`api/${path}`, body)).text();
  const answer = JSON.parse(text, path === "sql" ? exactly : undefined);
  const { version } = answer.utterance ?? answer;
  if (version) dispatchEvent(new CustomEvent("version", { detail: version }));
  return answer;
}

// Wraps a job so that its calls run one after another.
export function inTurn() {
  let last = Promise.resolve();
  return (job) => (last = last.then(job, job));
}

// Flags or unflags phones, and returns what `undo` needs.
export async function decide(action, phone_ids, fields = {}) {
  const { version, previous_version } = await api(action, { phone_ids, ...fields });
  return { phone_ids, version: previous_version, saved_version: version };
}

export const undo = ({ phone_ids, version }) => api("restore", { phone_ids, version });
