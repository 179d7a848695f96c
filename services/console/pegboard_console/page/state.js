// What the page is looking at. All of it is in the address, so a reload or a link loses nothing.

const FIELDS = ["view", "symbol", "date", "at", "seq", "member"];
const listeners = [];

export const place = {};
export const now = {
  /** The server's last word on the day. */
  day: null,
  isConnected: false,
  symbols: [],
  account: null,
  /** What the notice says for a while, when it has nothing graver to say. */
  remark: null,
};

export function readAddress() {
  const query = new URLSearchParams(location.search);
  for (const field of FIELDS) place[field] = query.get(field);
}

export function addressOf(fields) {
  const given = Object.entries(fields).filter(([, value]) => value != null);
  const query = new URLSearchParams(given).toString().replaceAll("%3A", ":");
  return `${location.origin}/${query && `?${query}`}`;
}

export function go(changes) {
  Object.assign(place, changes);
  place.date = inPast() ? (place.date ?? now.day.date) : null;
  history.replaceState(null, "", addressOf(place));
  for (const listener of listeners) listener();
}

export const onMove = (listener) => listeners.push(listener);
export const inPast = () => place.at != null || place.seq != null;
export const moment = () => ({ at: place.at, seq: place.seq });
export const member = () => place.member ?? "ME";
export const canAct = () => Boolean(now.isConnected && now.day?.tradable);
export const canTrade = () => canAct() && !inPast();
