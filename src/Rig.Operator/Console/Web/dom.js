// Finding, making and updating the page's elements.

/**
 * The data from which each element was last built, as JSON.
 * @type {WeakMap<Element, string>}
 */
const builtFrom = new WeakMap();

/**
 * Finds the element with this id, which must be of this type.
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 */
export function find(id, type) {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new Error(`The page has no ${type.name} '${id}'.`);
  return element;
}

/**
 * Makes an element. Children that are strings become text, and never markup.
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Record<string, unknown>} properties
 * @param {(Node | string)[]} children
 */
export function make(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  Object.assign(element, properties);
  element.append(...children);
  return element;
}

/**
 * Makes small, dim text.
 * @param {string} text
 */
export function quietText(text) {
  return make('span', { className: 'quiet' }, text);
}

/**
 * Makes text in the colour of alarms.
 * @param {string} text
 */
export function errorText(text) {
  return make('span', { className: 'bad' }, text);
}

/**
 * Rebuilds an element's children only when their data has changed, so that clicks and scrolling are not lost.
 * @param {Element} element
 * @param {unknown} data Everything that the children depend on.
 * @param {() => (Node | string)[]} build Makes the children.
 */
export function rebuildIfChanged(element, data, build) {
  const json = JSON.stringify(data);
  if (builtFrom.get(element) === json) return;

  builtFrom.set(element, json);
  element.replaceChildren(...build());
}

/**
 * Shows the rig's value in an input, unless the operator is typing in it.
 * @param {HTMLInputElement} input
 * @param {string} value
 */
export function setUnlessFocused(input, value) {
  if (document.activeElement !== input) input.value = value;
}

/**
 * Marks a button that stays down, such as Pause, as down or up.
 * @param {HTMLButtonElement} button
 * @param {boolean} isPressed
 */
export function setPressed(button, isPressed) {
  button.setAttribute('aria-pressed', String(isPressed));
}

/**
 * Whether a key was pressed in an input or a list, where it must not act as a shortcut.
 * @param {KeyboardEvent} event
 */
export function isTyping(event) {
  return event.target instanceof HTMLInputElement || event.target instanceof HTMLSelectElement;
}
