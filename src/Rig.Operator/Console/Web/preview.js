// The check beneath the form: how long the run would take, its warnings and a few frames, or else what is wrong.
import { Refusal, request } from './api.js';
import { errorText, find, make } from './dom.js';
import { durationText } from './format.js';
import { clearErrors, markError } from './parameter-form.js';

// A check waits for a pause in the typing.
const TYPING_PAUSE_MS = 200;

const resultLine = find('check', HTMLParagraphElement);
const frameStrip = find('preview', HTMLDivElement);

let runningCheck = new AbortController();
let checkTimer = 0;

/**
 * Has the rig check a run shortly, in place of any check that is waiting or under way.
 * @param {() => ChosenRun} chosenRun Gives the run when the check begins.
 */
export function checkSoon(chosenRun) {
  runningCheck.abort();
  clearTimeout(checkTimer);
  checkTimer = setTimeout(() => check(chosenRun()), TYPING_PAUSE_MS);
}

/** Says that a protocol's parameters are being fetched, which for a script takes a while. */
export function showLoading() {
  resultLine.replaceChildren('Loading…');
}

/**
 * Shows an error beside the parameter that caused it, or else beneath the form.
 * @param {unknown} error
 */
export function showError(error) {
  clearErrors();
  frameStrip.replaceChildren();

  const message = error instanceof Error ? error.message : String(error);
  const key = error instanceof Refusal ? error.place : '';
  const isShownInForm = markError(key, message);
  resultLine.replaceChildren(errorText(isShownInForm ? 'A parameter is wrong.' : message));
}

/** @param {ChosenRun} run */
async function check(run) {
  runningCheck = new AbortController();
  resultLine.replaceChildren('Checking…');
  try {
    const preview = await request('check', run, runningCheck.signal);
    showPreview(preview);
  } catch (error) {
    const wasAborted = error instanceof DOMException;
    if (!wasAborted) showError(error);
  }
}

/** @param {Preview} preview */
function showPreview(preview) {
  clearErrors();

  const opening = preview.exact ? 'Lasts' : 'Depends on the cell; about';
  const duration = make('strong', {}, `${opening} ${durationText(preview.duration_s)}`);
  const warnings = preview.warnings.map((warning) => make('span', { className: 'quiet warned' }, warning));
  resultLine.replaceChildren(duration, ...warnings);

  const frames = preview.frames.map((dataUrl) => make('img', { src: dataUrl, alt: 'A frame of the stimulus' }));
  frameStrip.replaceChildren(...frames);
}
