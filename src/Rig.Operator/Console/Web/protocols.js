// Choosing a protocol, a plan or a script, and its presets. The browser remembers the choice and its settings.
import { command, request } from './api.js';
import { find, make } from './dom.js';
import { buildForm, changedSettings, clearForm, onFormEdited } from './parameter-form.js';
import { checkSoon, showError, showLoading } from './preview.js';

const HEADING_BY_KIND = { protocol: 'Protocols', plan: 'Plans', script: 'Scripts' };
const FIRST_PROTOCOL = 'spot';

const protocolSelect = find('protocol', HTMLSelectElement);
const description = find('description', HTMLParagraphElement);
const presetInput = find('preset-name', HTMLInputElement);
const presetSuggestions = find('presets', HTMLDataListElement);

/**
 * What the form was built from. It is undefined while that is being fetched.
 * @type {Offer | undefined}
 */
let shownOffer;

/** @type {Record<string, Settings>} */
let presets = {};

/** @type {number | undefined} */
let listedVersion;

/**
 * The chosen protocol, with only the settings that differ from its defaults.
 * @returns {ChosenRun}
 */
export function chosenRun() {
  const name = protocolSelect.value;
  const parameters = shownOffer?.name === name ? shownOffer.parameters : [];
  return { name, settings: changedSettings(parameters) };
}

/**
 * Fetches the list of what can be run, at first and whenever a plan or a script has changed.
 * @param {State} state
 */
export async function showProtocols(state) {
  if (state.stimuli_version === listedVersion) return;
  listedVersion = state.stimuli_version;

  /** @type {Offer[]} */
  const offers = await request('protocols');
  const wanted = protocolSelect.value || localStorage.getItem('protocol') || FIRST_PROTOCOL;
  const isOffered = offers.some((offer) => offer.name === wanted);
  protocolSelect.replaceChildren(...optionGroups(offers));
  protocolSelect.value = isOffered ? wanted : offers[0].name;

  // A protocol cannot have changed, but the file of a plan or a script may have.
  const isFormCurrent = shownOffer?.name === protocolSelect.value && shownOffer.kind === 'protocol';
  if (!isFormCurrent) await loadChosen();
}

/** @param {Offer[]} offers */
function optionGroups(offers) {
  const groups = [];
  for (const [kind, heading] of Object.entries(HEADING_BY_KIND)) {
    const offersOfKind = offers.filter((offer) => offer.kind === kind);
    const options = offersOfKind.map((offer) => new Option(offer.name));
    groups.push(make('optgroup', { label: heading }, ...options));
  }
  return groups;
}

/** Fetches the chosen protocol's parameters and presets, and shows its form with the settings that it last had. */
async function loadChosen() {
  const name = protocolSelect.value;
  localStorage.setItem('protocol', name);
  shownOffer = undefined;
  clearForm();
  showLoading();

  try {
    const offerRequest = request(`protocols/${encodeURIComponent(name)}`);
    const presetsRequest = request(presetsPath(name));
    const [offer, savedPresets] = await Promise.all([offerRequest, presetsRequest]);

    // The operator may have chosen something else meanwhile.
    if (name !== protocolSelect.value) return;

    shownOffer = offer;
    showPresets(savedPresets);
    const lastSettings = JSON.parse(localStorage.getItem(storageKey(name)) ?? '{}');
    showSettings(lastSettings);
  } catch (error) {
    showError(error);
  }
}

/** @param {Settings} settings The values that differ from the defaults. */
function showSettings(settings) {
  if (!shownOffer) return;

  description.textContent = shownOffer.description;
  buildForm(shownOffer.parameters, settings);
  rememberAndCheck();
}

function rememberAndCheck() {
  const { name, settings } = chosenRun();
  localStorage.setItem(storageKey(name), JSON.stringify(settings));
  checkSoon(chosenRun);
}

/** @param {Record<string, Settings>} savedPresets */
function showPresets(savedPresets) {
  presets = savedPresets;
  const options = Object.keys(presets).map((name) => new Option(name));
  presetSuggestions.replaceChildren(...options);
}

function applyPresetIfNamed() {
  if (Object.hasOwn(presets, presetInput.value)) showSettings(presets[presetInput.value]);
}

async function savePreset() {
  const { name, settings } = chosenRun();
  const isSaved = await command(presetsPath(name), { preset: presetInput.value, settings });
  if (isSaved) showPresets(await request(presetsPath(name)));
}

/** @param {string} protocol */
function presetsPath(protocol) {
  return `presets/${encodeURIComponent(protocol)}`;
}

/** @param {string} protocol */
function storageKey(protocol) {
  return `settings ${protocol}`;
}

protocolSelect.onchange = loadChosen;
onFormEdited(rememberAndCheck);
presetInput.oninput = applyPresetIfNamed;
find('save-preset', HTMLButtonElement).onclick = savePreset;
find('defaults', HTMLButtonElement).onclick = () => showSettings({});
