// Builds elements. A string always becomes a text node, so users' text is never markup.

const isShown = (child) => child !== null && child !== undefined && child !== false;
const shown = (children) => children.flat(Infinity).filter(isShown);

// el('p.quiet', {id: 'x', onclick: f}, 'text', [more]); the attributes may be left out.
export function el(tagAndClasses, ...rest) {
  const [tag, ...classes] = tagAndClasses.split('.');
  const node = document.createElement(tag);
  classes.filter(Boolean).forEach((name) => node.classList.add(name));
  const attributes = rest[0] && rest[0].constructor === Object ? rest.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith('on')) node.addEventListener(name.slice(2), value);
    else if (isShown(value)) node.setAttribute(name, value);
  }
  node.append(...shown(rest));
  return node;
}

// A user's text, kept from turning the writing direction of what follows.
export const userText = (text) => el('bdi', text);

// Gives `parent` new children. If they are the same as the old, nothing changes, so that a live
// update keeps a selection; otherwise the keyboard's place and sideways scrolling are carried over.
export function fill(parent, ...children) {
  const fresh = shown(children).map((child) => (child instanceof Node ? child : new Text(child)));
  const old = [...parent.childNodes];
  if (old.length === fresh.length && old.every((node, i) => node.isEqualNode(fresh[i]))) return;

  const stops = () => [...parent.querySelectorAll('a, button, [tabindex]')];
  const focused = stops().includes(document.activeElement) ? document.activeElement : null;
  const scroller = () => parent.querySelector('.scroll') || {};
  const {scrollLeft = 0, scrollTop = 0} = scroller();
  parent.replaceChildren(...fresh);
  Object.assign(scroller(), {scrollLeft, scrollTop});
  const twin = focused &&
      stops().find((stop) => stop.tagName === focused.tagName && stop.href === focused.href);
  if (twin) twin.focus({preventScroll: true});
}
