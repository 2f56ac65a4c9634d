// The form that is made from a protocol's parameters.
import { errorText, find, make, quietText } from './dom.js';

// The end of a key that gives its unit. It is one word, except for the three that are named here.
const UNIT_SUFFIX = /_(um_per_s|um_per_px|rstar_per_s|[a-z]+)$/;

const form = find('parameters', HTMLFormElement);

/**
 * Replaces the form with a caption and an input for each parameter. A key such as `total.window_ms` belongs to a step
 * of a plan or to an analysis, whose name becomes a heading.
 * @param {Parameter[]} parameters
 * @param {Settings} settings The values to show in place of the defaults.
 */
export function buildForm(parameters, settings) {
  const elements = [];
  let heading = '';
  for (const parameter of parameters) {
    const { owner } = splitKey(parameter.key);
    if (owner !== '' && owner !== heading) {
      heading = owner;
      elements.push(make('h3', {}, heading));
    }

    const value = settings[parameter.key] ?? parameter.default;
    elements.push(...captionAndInput(parameter, value));
  }
  form.replaceChildren(...elements);
}

/** Empties the form, while another protocol is being fetched. */
export function clearForm() {
  form.replaceChildren();
}

/**
 * Reads the values that differ from their defaults. An empty input counts as its default.
 * @param {Parameter[]} parameters Those that the form was built from.
 */
export function changedSettings(parameters) {
  const values = new FormData(form);

  /** @type {Settings} */
  const settings = {};
  for (const parameter of parameters) {
    const value = String(values.get(parameter.key) ?? '').trim();
    if (value !== '' && value !== parameter.default) settings[parameter.key] = value;
  }
  return settings;
}

/**
 * Shows an error beneath a parameter's input.
 * @param {string} key
 * @param {string} message
 * @returns {boolean} False if the form has no such input.
 */
export function markError(key, message) {
  const input = form.elements.namedItem(key);
  if (!(input instanceof HTMLElement)) return false;

  input.setAttribute('aria-invalid', 'true');
  input.after(errorText(message));
  return true;
}

/** Removes whatever markError has shown. */
export function clearErrors() {
  for (const message of form.querySelectorAll('.bad')) {
    message.remove();
  }
  for (const input of form.querySelectorAll('[aria-invalid]')) {
    input.removeAttribute('aria-invalid');
  }
}

/** @param {() => void} listener Is called after each key or click that changes a value. */
export function onFormEdited(listener) {
  form.addEventListener('input', listener);
}

/**
 * Splits a key at its last dot. The owner is empty if there is none.
 * @param {string} key
 */
function splitKey(key) {
  const dot = key.lastIndexOf('.');
  const owner = dot > 0 ? key.slice(0, dot) : '';
  return { owner, name: key.slice(dot + 1) };
}

/**
 * @param {Parameter} parameter
 * @param {string} value
 */
function captionAndInput(parameter, value) {
  const id = `p-${parameter.key}`;
  const range = parameter.range ? ` (${parameter.range})` : '';
  const tooltip = `${parameter.key}: ${parameter.description}${range}`;

  const caption = make('label', { htmlFor: id, title: tooltip }, wordsOf(parameter), ' ', quietText(parameter.unit));
  const input = inputFor(parameter);
  input.id = id;
  input.name = parameter.key;
  input.title = tooltip;
  input.value = value;
  return [caption, input];
}

/**
 * A parameter's name as plain words without its unit: `inner_diameter_um` gives "inner diameter".
 * @param {Parameter} parameter
 */
function wordsOf(parameter) {
  const { name } = splitKey(parameter.key);
  const withoutUnit = parameter.unit ? name.replace(UNIT_SUFFIX, '') : name;
  return withoutUnit.replaceAll('_', ' ');
}

/**
 * Makes a drop-down list for a flag or a single choice, and a text box for anything else.
 * @param {Parameter} parameter
 */
function inputFor(parameter) {
  const choices = parameter.type === 'flag' ? ['false', 'true'] : parameter.choices;
  if (choices.length === 0 || parameter.is_list) return make('input', { placeholder: hintFor(parameter) });

  const defaultFirst = new Set([parameter.default, ...choices]);
  const options = Array.from(defaultFirst, (choice) => new Option(choice));
  return make('select', {}, ...options);
}

/**
 * What an empty text box shows.
 * @param {Parameter} parameter
 */
function hintFor(parameter) {
  if (parameter.default) return parameter.default;
  if (parameter.type === 'point') return '[x, y]';
  return parameter.range || 'optional';
}

// Enter in a text box must not reload the page.
form.addEventListener('submit', (event) => event.preventDefault());
