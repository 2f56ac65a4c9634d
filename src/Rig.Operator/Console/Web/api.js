// Talking to the rig: requests, commands and the live feed. docs/api.md describes each path.
import { find } from './dom.js';

const REFUSAL_SHOWN_MS = 6000;
const RECONNECT_AFTER_MS = 500;

const refusalBox = find('refusal', HTMLOutputElement);
let refusalTimer = 0;

/** The server turned a request down. */
export class Refusal extends Error {
  /**
   * @param {string} cause The reason, for the operator to read.
   * @param {string} place The key of the parameter that is wrong, if there is one.
   */
  constructor(cause, place) {
    super(cause);
    this.place = place;
  }
}

/**
 * Asks the rig something, and returns its answer. It throws a Refusal if the answer is an error.
 * @param {string} path What follows /api/.
 * @param {object} [body] With a body the request is a POST, and without one it is a GET.
 * @param {AbortSignal} [signal] Cancels the request.
 * @returns {Promise<any>}
 */
export async function request(path, body, signal) {
  /** @type {RequestInit} */
  const options = { signal };
  if (body) {
    options.method = 'POST';
    options.headers = { 'Content-Type': 'application/json' };
    options.body = JSON.stringify(body);
  }

  const response = await fetch(`/api/${path}`, options);
  const answer = await response.json().catch(() => ({ error: `The rig answered ${response.status}.` }));
  if (!response.ok) throw new Refusal(answer.error, answer.place ?? '');
  return answer;
}

/**
 * Sends a command, and shows the reason if it is refused. The page changes only when the rig reports its new state.
 * @param {string} path What follows /api/.
 * @param {object} body
 * @returns {Promise<boolean>} Whether the rig accepted it.
 */
export async function command(path, body = {}) {
  try {
    await request(path, body);
    return true;
  } catch (error) {
    showRefusal(error instanceof Refusal ? error.message : 'The rig cannot be reached.');
    return false;
  }
}

/**
 * Follows the rig for as long as the page is open, and connects again whenever the link drops.
 * @param {(message: FeedMessage) => void} onMessage
 * @param {() => void} onLost
 */
export function watch(onMessage, onLost) {
  const scheme = location.protocol === 'https:' ? 'wss' : 'ws';
  const socket = new WebSocket(`${scheme}://${location.host}/api/live`);
  socket.onmessage = (event) => onMessage(JSON.parse(event.data));
  socket.onclose = () => {
    onLost();
    setTimeout(() => watch(onMessage, onLost), RECONNECT_AFTER_MS);
  };
}

/** @param {string} reason */
function showRefusal(reason) {
  refusalBox.textContent = reason;
  refusalBox.hidden = false;
  clearTimeout(refusalTimer);
  refusalTimer = setTimeout(hideRefusal, REFUSAL_SHOWN_MS);
}

function hideRefusal() {
  refusalBox.hidden = true;
}
