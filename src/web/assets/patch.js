/** Makes a node like a fresh one, changing only what differs, so that focus and selected text survive. */
export function patch(shown, fresh) {
  if (!(shown instanceof Element)) {
    if (shown.nodeValue !== fresh.nodeValue) shown.nodeValue = fresh.nodeValue;
    return;
  }
  if (shown.dataset.chart || shown.isEqualNode(fresh)) return;
  // Whether the details are open is the reader's choice.
  for (const { name } of [...shown.attributes]) {
    if (!fresh.hasAttribute(name) && name !== "open") shown.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (shown.getAttribute(name) !== value) shown.setAttribute(name, value);
  }
  patchChildren(shown, fresh);
}

function patchChildren(shown, fresh) {
  const unused = Map.groupBy(shown.childNodes, identityOf);
  const pairs = [...fresh.childNodes].map((child) => [unused.get(identityOf(child))?.shift(), child]);
  for (const child of [...unused.values()].flat()) child.remove();
  let next = shown.firstChild;
  for (const [kept, child] of pairs) {
    if (kept) patch(kept, child);
    if (kept && kept === next) next = next.nextSibling;
    else shown.insertBefore(kept ?? child, next);
  }
}

/** A node never turns into one with another key, so a button that has the focus stays that of its own incident. */
function identityOf({ nodeName, dataset }) {
  return `${nodeName} ${dataset?.key} ${dataset?.settings}`;
}
