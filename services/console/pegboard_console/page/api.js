// The console's public API, and the operator's token.

const TOKEN = "pegboard.token";
// The server says something at least every 2 s.
const SILENCE = 8000;
const RETRY = 1000;

export class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export const token = () => sessionStorage.getItem(TOKEN);

export function setToken(text) {
  if (text) sessionStorage.setItem(TOKEN, text);
  else sessionStorage.removeItem(TOKEN);
}

const tokenBytes = () => [...new TextEncoder().encode(token())];

async function call(method, path, body) {
  const headers = body ? { "Content-Type": "application/json" } : {};
  if (token()) headers.Authorization = `Bearer ${String.fromCharCode(...tokenBytes())}`;
  const answer = await fetch(`/api/${path}`, { method, headers, body: body && JSON.stringify(body) });
  const data = await answer.json();
  if (!answer.ok) throw new Refusal(answer.status, data.error);
  return data;
}

export function get(path, query = {}) {
  const given = new URLSearchParams(Object.entries(query).filter(([, value]) => value != null));
  return call("GET", given.size ? `${path}?${given}` : path);
}

export const about = (what, symbol, query) => get(`${what}/${encodeURIComponent(symbol)}`, query);
export const post = (path, body) => call("POST", path, body);

/** Calls `hear` with each state of the day, and with null when the server is lost. It never gives up. */
export function followDay(hear) {
  let socket, timer;

  function lose(pause) {
    if (socket) {
      socket.onmessage = socket.onclose = null;
      socket.close();
    }
    socket = null;
    clearTimeout(timer);
    timer = setTimeout(connect, pause);
  }

  function fail() {
    lose(RETRY);
    hear(null);
  }

  function connect() {
    const hex = tokenBytes().map((byte) => byte.toString(16).padStart(2, "0")).join("");
    const protocols = token() ? ["pegboard", `token.${hex}`] : [];
    socket = new WebSocket(`${location.origin.replace("http", "ws")}/api/stream?topic=day`, protocols);
    let isHeard = false;
    timer = setTimeout(fail, 2 * SILENCE);
    socket.onmessage = ({ data }) => {
      isHeard = true;
      clearTimeout(timer);
      timer = setTimeout(fail, SILENCE);
      hear(JSON.parse(data));
    };
    socket.onclose = async () => {
      // A browser does not say why a WebSocket was refused.
      const error = !isHeard && token() && (await get("day").then(() => null, (error) => error));
      if (error?.status !== 401) return fail();
      setToken(null);
      lose(0);
      hear(null, error);
    };
  }

  connect();
  return () => lose(0);
}
