// All that a page shows is named after the # of its address, so that any view can be shared.
import {queryString} from './api.js';

export function address() {
  const [, path, query] = /^#?([^?]*)\??(.*)$/.exec(location.hash);
  return {path: path || '/', query: Object.fromEntries(new URLSearchParams(query))};
}

// Changes some of the address's parameters; an empty one is dropped.
export function go(changes) {
  const {path, query} = address();
  location.hash = path + queryString({...query, ...changes});
}
