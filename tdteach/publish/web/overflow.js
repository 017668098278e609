// A slide that is too full takes smaller type, down to 24 px, and then goes on under the same title.
function fit(slide, sizes = [30, 28, 26, 24]) {
  const body = slide.querySelector(".body");
  const tooFull = () => body.scrollHeight > body.clientHeight + 1;
  for (const size of sizes) {
    body.style.fontSize = `${size}px`;
    arrangeProofs([...body.querySelectorAll(".chain")]);
    if (!tooFull() && !isTooWide(body)) return;
  }
  if (!tooFull()) return;
  const moved = [], shown = () => [...body.children].filter((block) => block.offsetHeight).length;
  while (tooFull() && shown() > 1) moved.unshift(body.removeChild(body.lastElementChild));
  // A block that no slide can hold is cut, and begins here if there is room.
  if (tooFull()) {
    moved.unshift(...cut([...body.children].findLast((block) => block.offsetHeight), body));
  } else if (body.appendChild(moved[0]).offsetHeight > body.clientHeight) {
    const rest = cut(moved[0], body);
    if (rest.length) moved.splice(0, 1, ...rest);
  }
  if (!moved.some((block) => block.matches(":not(.source:not(.lesson))"))) return body.append(...moved);
  const next = slide.cloneNode();
  next.classList.add("continued");
  slide.after(next);
  next.append(slide.firstChild.cloneNode(true), body.cloneNode(), slide.lastChild.cloneNode(true));
  next.firstChild.removeAttribute("id");
  next.querySelector(".body").append(...moved);
  delete moved.find((block) => block.offsetHeight)?.dataset.waits;
  fit(next, [24]);
}

// Where a block may be cut, as a node and an offset in it: between items and rows if it can be, or
// else between lines of code or words.
function* places(block, betweenWords) {
  const walker = document.createTreeWalker(block, NodeFilter.SHOW_ELEMENT | NodeFilter.SHOW_TEXT,
    (node) => (node.matches?.("mjx-container, .lab, .link *, tr *, summary") ? NodeFilter.FILTER_REJECT : NodeFilter.FILTER_ACCEPT));
  for (let node; (node = walker.nextNode());) {
    if (node.nodeType === Node.TEXT_NODE) {
      const gaps = node.parentNode.closest("pre") ? /\n(?=.)|\n$/gs : betweenWords ? / (?=\S)/g : null;
      for (const gap of gaps ? node.data.matchAll(gaps) : []) yield [node, gap.index + 1];
    } else if (node.matches(":is(li, tbody > tr, dt, p, div):not(:first-child)")) {
      yield [node.parentNode, [...node.parentNode.childNodes].indexOf(node)];
    }
  }
}

// Takes off the end of a block that does not fit in the body, and returns it in a list, if it can.
function cut(block, body) {
  const range = document.createRange(), limit = body.getBoundingClientRect().bottom - 12;
  function fits(place) {
    range.setStart(block, 0);
    range.setEnd(...place);
    return range.getBoundingClientRect().bottom <= limit && range.toString().trim();
  }
  const place = [...places(block, false)].findLast(fits) ?? [...places(block, true)].findLast(fits);
  if (!place) return [];
  const inner = place[0].closest ? place[0] : place[0].parentNode;
  const [list, table] = ["ol", "table"].map((name) => (block.contains(inner.closest(name)) ? inner.closest(name) : null));
  range.setStart(...place);
  range.setEnd(block, block.childNodes.length);
  const rest = block.cloneNode();
  rest.append(range.extractContents());
  const copyOf = (name) => (rest.matches(name) ? rest : rest.querySelector(name));
  if (list) copyOf("ol").start = list.start + list.children.length - (inner === list ? 0 : 1);
  if (table?.tHead) copyOf("table").prepend(table.tHead.cloneNode(true));
  return [rest];
}
