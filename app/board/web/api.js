// Requests to the board's server. Paths count from the page's own address, which holds the token.
const GONE =
  "The board's server does not answer. Every edit is saved: start `batchshop serve` " +
  "again, and open the address that it prints.";

class Refusal extends Error {
  /** `status` is 0 if there was no answer. */
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

async function request(path, options = {}) {
  const response = await fetch(`.${path}`, options).catch(() => null);
  if (response?.ok) return response;
  if (!response || response.status === 403) throw new Refusal(GONE, 0);
  const answer = await response.json().catch(() => ({}));
  throw new Refusal(answer.error ?? response.statusText, response.status);
}

export const get = async (path) => (await request(path)).json();

export async function post(path, body = {}) {
  const content =
    body instanceof FormData
      ? { body }
      : { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } };
  return (await request(path, { method: "POST", ...content })).json();
}

// By way of a blob, so that a refusal is shown and not saved as the file.
export async function download(path) {
  const response = await request(path);
  const name = /filename="([^"]*)"/.exec(response.headers.get("Content-Disposition"))?.[1] ?? "";
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
