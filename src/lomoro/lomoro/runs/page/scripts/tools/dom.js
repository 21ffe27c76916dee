// A panel describes its elements with `h`, and `render` brings the page up to date with that.
// Elements that stay are never made again, so the focus and what was typed outlast every update.
// Text only ever becomes text nodes and attributes, so no name can turn into markup.

const described = new WeakMap();

export const byId = (id) => document.getElementById(id);

/** Describe an element, as in `h("li.row", { key }, "text")`. `key` tells siblings apart. */
export function h(selector, attributes, ...children) {
  const [tag, ...classes] = selector.split(".");
  const names = [...classes, attributes?.class].filter(Boolean).join(" ");
  return { tag, attributes: { ...attributes, class: names || null }, children };
}

/** Make `children` the content of `parent`. Those that are false, null or empty are left out. */
export function render(parent, ...children) {
  const spare = new Map([...parent.childNodes].map((node) => [described.get(node)?.key, node]));
  const nodes = children.flat(Infinity).flatMap((child, index) => {
    if (!child) return [];
    const key = `${child.tag} ${child.attributes?.key ?? index}`;
    const node = spare.get(key) ?? (child.tag ? document.createElement(child.tag) : new Text());
    spare.delete(key);
    if (child.tag) update(node, child);
    else if (node.data !== child) node.data = child;
    described.set(node, { key, attributes: child.attributes });
    return [node];
  });
  arrange(parent, nodes);
}

function update(node, { attributes, children }) {
  const before = described.get(node)?.attributes ?? {};
  for (const name of Object.keys({ ...before, ...attributes })) {
    const value = attributes[name];
    if (name === "key" || value === before[name]) continue;
    if (name.startsWith("on")) node[name] = value;
    else if (value === null || value === undefined) node.removeAttribute(name);
    else node.setAttribute(name, value);
  }
  render(node, children);
}

/** An element that is moved loses the focus, so the others move round the one that has it. */
function arrange(parent, nodes) {
  const hasFocus = (node) => node.contains(document.activeElement);
  const kept = new Set(nodes);
  for (const node of [...parent.childNodes].filter((it) => !kept.has(it))) {
    if (hasFocus(node)) parent.closest("[tabindex]")?.focus({ preventScroll: true });
    node.remove();
  }
  let next = null;
  for (const node of [...nodes].reverse()) {
    const isInPlace = node.parentNode === parent && node.nextSibling === next;
    if (!isInPlace && !hasFocus(node)) parent.insertBefore(node, next);
    next = node;
  }
}
