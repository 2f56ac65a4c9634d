// The Recordings view, in which past recordings are read and corrected.
import { command, Refusal, request } from './api.js';
import { errorText, find, make, quietText, setPressed } from './dom.js';
import { cellName, dateAndTimeText, timeText } from './format.js';
import { labelInputs, reportLink } from './labels-and-notes.js';

/**
 * Stores an annotation in the recording that is open. docs/recordings.md lists the subjects.
 * @typedef {(subject: string, text: string) => Promise<void>} Annotate
 */

const recordingList = find('recordings', HTMLOListElement);
const detailsPanel = find('recording', HTMLDivElement);

/** Fetches the list of recordings, and opens the newest. */
export async function showRecordings() {
  /** @type {RecordingEntry[]} */
  const entries = await request('recordings');
  recordingList.replaceChildren(...entries.map(recordingItem));
  if (entries.length > 0) await openRecording(entries[0].name);
}

/** @param {RecordingEntry} entry */
function recordingItem(entry) {
  const labels = entry.cell ? { ...entry.labels, cell: cellName(entry.cell) } : entry.labels;
  const givenLabels = Object.values(labels).filter(Boolean);
  const labelsText = givenLabels.length > 0 ? givenLabels.join(' · ') : 'No labels';

  const button = make('button', { value: entry.name });
  button.append(make('strong', {}, entry.what), ` ${dateAndTimeText(entry.started)}`);
  button.append(make('br'), quietText(labelsText));
  button.onclick = () => openRecording(entry.name);
  return make('li', {}, button);
}

/** @param {string} name */
async function openRecording(name) {
  for (const button of recordingList.querySelectorAll('button')) {
    setPressed(button, button.value === name);
  }

  const path = `recordings/${encodeURIComponent(name)}`;
  /** @type {RecordingDetails} */
  let details;
  try {
    details = await request(path);
  } catch (error) {
    detailsPanel.replaceChildren(errorText(error instanceof Refusal ? error.message : 'The rig cannot be reached.'));
    return;
  }
  const historyList = make('ol', {}, ...details.history.map(historyItem));

  /**
   * Only the history is shown afresh, so that the operator keeps their place among the inputs.
   * @type {Annotate}
   */
  async function annotate(subject, text) {
    const isSaved = await command(`${path}/annotations`, { subject, text });
    if (!isSaved) return;

    /** @type {RecordingDetails} */
    const updated = await request(path);
    historyList.replaceChildren(...updated.history.map(historyItem));
  }

  const labels = labelInputs('past', details.labels, annotate);
  const notes = details.notes.map((note) => noteItem(note, annotate));
  const epochs = details.epochs.map((epoch) => epochItem(epoch, annotate));
  detailsPanel.replaceChildren(
    make('h2', {}, details.name, reportLink(name)),
    make('p', { className: 'quiet' }, details.summary),
    make('h3', {}, 'Labels ', quietText('another label moves this run to the cell that it names')),
    make('div', { className: 'fields' }, ...labels),
    make('h3', {}, 'Notes'),
    make('ol', {}, ...notes, newNoteItem(name, annotate)),
    make('h3', {}, 'History of changes'),
    historyList,
    make('h3', {}, 'Epochs ', quietText('clear a box to leave that epoch out of later fits')),
    make('ol', {}, ...epochs),
  );
}

/** @param {Annotation} change */
function historyItem(change) {
  return make('li', {}, quietText(`${dateAndTimeText(change.time)} ${change.subject}`), change.text);
}

/**
 * @param {Annotation} note
 * @param {Annotate} annotate
 */
function noteItem(note, annotate) {
  const input = make('input', { value: note.text, ariaLabel: note.subject });
  input.onchange = () => annotate(note.subject, input.value);
  return make('li', {}, quietText(timeText(note.time)), input);
}

/**
 * @param {string} recording The recording's name.
 * @param {Annotate} annotate
 */
function newNoteItem(recording, annotate) {
  const input = make('input', { placeholder: 'Add a note, then Enter' });
  input.onchange = async () => {
    await annotate('note', input.value);
    await openRecording(recording);
  };
  return make('li', {}, input);
}

/**
 * @param {RecordedEpoch} epoch
 * @param {Annotate} annotate
 */
function epochItem(epoch, annotate) {
  const checkbox = make('input', { type: 'checkbox', checked: epoch.kept });
  checkbox.onchange = () => annotate(`epoch ${epoch.epoch}`, checkbox.checked ? 'keep' : 'reject');

  const label = make('label', {}, checkbox, ` Epoch ${epoch.epoch}`);
  const item = make('li', {}, label, quietText(`${epoch.group} ${epoch.conditions}`));
  if (epoch.timing_fault) item.append(errorText('timing fault'));
  return item;
}
