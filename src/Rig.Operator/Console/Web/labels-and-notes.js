// The present cell's labels, the box for notes, and the journal of notes and finished runs.
import { command } from './api.js';
import { find, make, quietText, rebuildIfChanged, setUnlessFocused } from './dom.js';
import { timeText } from './format.js';

const LONGEST_LABEL = 200;

const labelGrid = find('labels', HTMLDivElement);
const noteInput = find('note', HTMLInputElement);
const journalList = find('journal', HTMLOListElement);

// An input that has the focus follows the rig only to another cell, and only if nothing has been typed in it.
let shownCell = 0;
/** @type {Labels} */
let shownLabels = {};

/**
 * Brings the labels and the journal up to date.
 * @param {State} state
 */
export function showLabelsAndNotes(state) {
  const subjects = Object.keys(state.labels);
  rebuildIfChanged(labelGrid, subjects, () => labelInputs('label', state.labels, saveLabel));
  for (const subject of subjects) {
    const input = find(`label-${subject}`, HTMLInputElement);
    if (state.cell.number !== shownCell && input.value === shownLabels[subject]) input.value = state.labels[subject];
    setUnlessFocused(input, state.labels[subject]);
  }
  shownCell = state.cell.number;
  shownLabels = state.labels;
  find('label-cell', HTMLInputElement).title = 'Another label starts a new cell, or goes back to an earlier one.';

  rebuildIfChanged(journalList, state.journal, () => state.journal.map(journalItem));
}

/**
 * Makes a caption and an input for each label.
 * @param {string} idPrefix Keeps the inputs' ids apart from those of another set.
 * @param {Labels} labels
 * @param {(subject: string, text: string) => unknown} save Is called when the operator has changed one.
 */
export function labelInputs(idPrefix, labels, save) {
  const elements = [];
  for (const [subject, text] of Object.entries(labels)) {
    const id = `${idPrefix}-${subject}`;
    const input = make('input', { id, value: text, maxLength: LONGEST_LABEL, autocomplete: 'off' });
    input.onchange = () => save(subject, input.value);
    if (subject === 'group') input.setAttribute('list', 'groups');

    const caption = subject[0].toUpperCase() + subject.slice(1);
    elements.push(make('label', { htmlFor: id }, caption), input);
  }
  return elements;
}

/**
 * Makes a link that opens a recording's report in another tab.
 * @param {string} recording The recording's name.
 */
export function reportLink(recording) {
  const href = `/recordings/${encodeURIComponent(recording)}/report`;
  return make('a', { href, target: '_blank' }, 'Report');
}

/**
 * @param {string} subject
 * @param {string} text
 */
function saveLabel(subject, text) {
  command('labels', { subject, text });
}

/** @param {JournalEntry} entry */
function journalItem(entry) {
  const item = make('li', {}, quietText(timeText(entry.time)), ` ${entry.text} `);
  if (entry.recording) item.append(reportLink(entry.recording));
  return item;
}

/** @param {SubmitEvent} event */
async function sendNote(event) {
  event.preventDefault();
  const text = noteInput.value;
  if (text.trim() === '') return;

  // The box is emptied only if the note is safe, and the operator has not typed on meanwhile.
  const isSaved = await command('notes', { text });
  if (isSaved && noteInput.value === text) noteInput.value = '';
}

find('note-form', HTMLFormElement).onsubmit = sendNote;
