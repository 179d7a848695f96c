// Builds the page from data. Text goes in only as text, never as markup.

export const $ = (id) => document.getElementById(id);

const SVG = "http://www.w3.org/2000/svg";
const IN_SVG = new Set(["circle", "line", "path", "text", "title"]);

/** An element. `onclick` and `vars` (CSS variables) apart, each property is an attribute. */
export function h(tag, properties = {}, ...children) {
  const node = IN_SVG.has(tag) ? document.createElementNS(SVG, tag) : document.createElement(tag);
  const { onclick, vars, ...attributes } = properties;
  node.onclick = onclick ?? null;
  for (const [name, value] of Object.entries(vars ?? {})) node.style.setProperty(name, value);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...present(children));
  return node;
}

const present = (children) => children.flat(2).filter((child) => child !== false && child != null);

/** Gives `parent` these children, keeping the nodes that it has, so that focus and clicks survive. */
export function fill(parent, ...children) {
  const wanted = present(children).map((one) => (one instanceof Node ? one : new Text(one)));
  const keys = new Set(wanted.map(keyOf));
  for (const old of [...parent.childNodes]) if (keyOf(old) !== null && !keys.has(keyOf(old))) old.remove();
  const keyed = new Map([...parent.childNodes].map((old) => [keyOf(old), old]));
  let next = parent.firstChild;
  for (const fresh of wanted) {
    const key = keyOf(fresh);
    const old = key !== null ? keyed.get(key) : next && keyOf(next) === null ? next : null;
    const node = old?.nodeName === fresh.nodeName ? update(old, fresh) : fresh;
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
  }
  while (next) {
    const spare = next;
    next = next.nextSibling;
    spare.remove();
  }
}

const keyOf = (node) => node.dataset?.key ?? null;

function update(old, fresh) {
  if (old instanceof Text) {
    if (old.data !== fresh.data) old.data = fresh.data;
    return old;
  }
  for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) === value) continue;
    // The page's policy forbids a `style` attribute, but not the same through the object.
    if (name === "style") old.style.cssText = value;
    else old.setAttribute(name, value);
  }
  old.onclick = fresh.onclick;
  fill(old, [...fresh.childNodes]);
  return old;
}

/** Each column is [title, cell of a row, class]. `mark` gives a row's own properties. */
export function table(node, columns, rows, empty, mark = () => ({})) {
  const head = columns.map(([title, , kind]) => h("th", { scope: "col", class: kind }, title));
  const body = rows.map((row) =>
    h("tr", mark(row), columns.map(([, cell, kind]) => h("td", { class: kind }, cell(row)))),
  );
  if (!rows.length) body.push(h("tr", {}, h("td", { class: "empty", colspan: columns.length }, empty)));
  fill(node, rows.length > 0 && h("thead", { "data-key": "head" }, h("tr", {}, head)), h("tbody", { "data-key": "body" }, body));
  return node;
}

export function button(text, action, properties = {}) {
  const onclick = (event) => {
    event.stopPropagation();
    action();
  };
  return h("button", { type: "button", onclick, ...properties }, text);
}

export const link = (text, action, title) => button(text, action, { class: "link", title });
export const badge = (text, tone) => h("span", { class: `badge ${tone}` }, text);

/** Whether the user closed the dialog with its "yes". */
export function agreed(dialog) {
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes"), { once: true });
  });
}
