// The JSON API. The token travels in a header alone: never in an address, nor in a cookie that
// another site could make the browser send.

const TOKEN = 'token';
const PATIENCE_MS = 60000;

export class ApiError extends Error {
  // `status` is HTTP's, or 0 if there was no reply.
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export const hasToken = () => sessionStorage.getItem(TOKEN) !== null;
export const setToken = (token) => sessionStorage.setItem(TOKEN, token);
export const forgetToken = () => sessionStorage.removeItem(TOKEN);

// "?a=1", without the parameters that are empty.
export function queryString(parameters) {
  const query = String(new URLSearchParams(Object.entries(parameters).filter(([, v]) => v)));
  return query && `?${query}`;
}

async function request(path, read, signal) {
  const headers = hasToken() ? {Authorization: `Bearer ${sessionStorage.getItem(TOKEN)}`} : {};
  let response;
  try {
    response = await fetch(`api/v1/${path}`, {headers, signal});
    if (response.ok) return await read(response);
  } catch (error) {
    throw new ApiError(0, 'The server does not answer.');
  }
  const body = await response.json().catch(() => ({}));
  throw new ApiError(response.status, body.message || `The server said ${response.status}.`);
}

export const get = (path, parameters = {}) =>
  request(path + queryString(parameters), (response) => response.json(),
      AbortSignal.timeout(PATIENCE_MS));

export const download = (path) => request(path, (response) => response.blob());

export const jobPath = (id) => `jobs/${encodeURIComponent(id)}`;
