// For pages and slides alike. It runs before all else.
function add(parent, tag, properties) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

// What a file of data holds. It is a script, since a page on a disk may not fetch a file.
function loaded(src) {
  return new Promise((resolve, reject) => {
    const onerror = () => reject(new Error(`${decodeURIComponent(src)} is missing: copy the whole folder.`));
    const script = add(document.head, "script", { src, onerror, onload: () => resolve(script.content) });
  });
}

const isTooWide = (element) => element.scrollWidth > element.clientWidth + 1;

// The messages of frame.html.
addEventListener("message", ({ source, data }) => {
  const frame = [...document.querySelectorAll("iframe")].find((one) => one.contentWindow === source);
  if (frame && data.height) frame.style.height = `${Number(data.height) + 2}px`;
  if (frame && data.clicked) frame.blur();
});
