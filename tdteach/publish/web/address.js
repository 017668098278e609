// The settings of the labs, in the address of the page: ?v=1&six-schemes.cfl=1.02&six-schemes.menu=…
// A later version of this format must still read these, since links are kept.
const ADDRESS_VERSION = "1";

// What the address asks of one lab, by the names of its controls.
function askedOf(lab) {
  const all = new URLSearchParams(location.search), start = `${lab}.`;
  const own = [...all].filter(([key]) => key.startsWith(start));
  if (own.length && (all.get("v") ?? ADDRESS_VERSION) !== ADDRESS_VERSION) return null;
  return new Map(own.map(([key, value]) => [key.slice(start.length), value]));
}

// The page's address with these settings of one lab in place of its old ones.
function addressWith(lab, settings) {
  const address = new URL(location.href), all = address.searchParams;
  for (const key of [...all.keys()]) if (key.startsWith(`${lab}.`)) all.delete(key);
  all.set("v", ADDRESS_VERSION);
  for (const [name, value] of settings) all.set(`${lab}.${name}`, value);
  if ([...all.keys()].length === 1) all.delete("v");
  if (!document.querySelector(".reveal")) address.hash = `lab-${lab}`; // a deck has its slide there
  return address.href;
}
