// This module sends requests to the viewer's server.

export class ApiError extends Error {
  constructor(answer) {
    super(answer.error ?? (typeof answer.detail === "string" ? answer.detail : "The server did not take that value."));
    this.answer = answer;
  }
}

const NO_RESPONSE = { error: "The viewer does not answer. Is `ecgc serve` still running?" };

async function fetched(method, path, query = {}, body = undefined) {
  const pairs = Object.entries(query).flatMap(([name, value]) => [value].flat().map((each) => [name, each]));
  const settings = { method, body: body && JSON.stringify(body), headers: body && { "Content-Type": "application/json" } };
  return fetch(`api/${path}?${new URLSearchParams(pairs)}`, settings).catch(() => Promise.reject(new ApiError(NO_RESPONSE)));
}

async function answerOf(response) {
  const isJson = response.headers.get("Content-Type")?.includes("json");
  const answer = isJson ? await response.json() : { error: await response.text() };
  if (!response.ok || answer.error) throw new ApiError(answer);
  return answer;
}

export const get = async (path, query) => answerOf(await fetched("GET", path, query));
export const post = async (path, body) => answerOf(await fetched("POST", path, {}, body));
export const remove = async (path) => answerOf(await fetched("DELETE", path));

export async function windowOf(id, query) {
  const response = await fetched("GET", `recordings/${id}/window`, query);
  if (!response.headers.has("X-Window")) await answerOf(response);
  const values = new Float32Array(await response.arrayBuffer());
  const length = values.length / query.rows.length;
  const traces = new Map(query.rows.map((row, n) => [row, values.subarray(n * length, (n + 1) * length)]));
  return { ...JSON.parse(response.headers.get("X-Window")), traces };
}

// Only XMLHttpRequest tells how much has been sent.
export function upload(id, file, sent) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open("PUT", `api/uploads/${id}?${new URLSearchParams({ name: file.name })}`);
    request.responseType = "json";
    request.upload.onprogress = (event) => sent(event.loaded);
    request.onload = () => (request.status === 200 && !request.response.error ? resolve() : reject(new ApiError(request.response ?? NO_RESPONSE)));
    request.onerror = () => reject(new ApiError({ error: `${file.name} could not be sent. A folder cannot be dropped, only its files.` }));
    request.send(file);
  });
}
