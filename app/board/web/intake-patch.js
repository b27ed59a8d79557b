// Makes the nodes on screen like new ones, without replacing them. So an answer from the server
// takes nobody's focus, open list, half-typed word or place on the page.

const HANDLERS = ["onclick", "onchange", "onblur", "onkeydown", "onkeyup", "onpointerdown"];

/** A node is known by its `data-key`, or else by its place among those of its tag. */
function keyed(nodes) {
  const counts = new Map();
  return new Map(
    nodes.map((node) => {
      const kind = `${node.nodeName} ${node.dataset?.key ?? ""}`;
      counts.set(kind, (counts.get(kind) ?? 0) + 1);
      return [`${kind} ${counts.get(kind)}`, node];
    }),
  );
}

export function patchChildren(parent, freshNodes) {
  const shown = keyed([...parent.childNodes]),
    fresh = keyed(freshNodes);
  for (const [key, node] of shown) if (!fresh.has(key)) node.remove();
  let next = parent.firstChild;
  for (const [key, node] of fresh) {
    const kept = shown.get(key) ?? node;
    if (kept !== node) patch(kept, node);
    if (kept === next) next = next.nextSibling;
    else parent.insertBefore(kept, next);
  }
}

function patch(node, fresh) {
  if (node.nodeType === Node.TEXT_NODE) {
    if (node.data !== fresh.data) node.data = fresh.data;
    return;
  }
  const isControl = "saved" in fresh.dataset;
  const isBeingEdited = node === document.activeElement && node.value !== node.dataset.saved;
  const value = isBeingEdited ? node.value : fresh.dataset.saved;
  // A fold opens when it gets something to show, and only the user closes it.
  if ("urgent" in fresh.dataset && !("urgent" in node.dataset)) node.open = true;
  for (const name of new Set([...node.getAttributeNames(), ...fresh.getAttributeNames()])) {
    const wanted = fresh.getAttribute(name);
    if (name === "open" || wanted === node.getAttribute(name)) continue;
    if (wanted === null) node.removeAttribute(name);
    else node.setAttribute(name, wanted);
  }
  for (const name of HANDLERS) node[name] = fresh[name];
  patchChildren(node, [...fresh.childNodes]);
  if (isControl && node.value !== value) node.value = value;
}
