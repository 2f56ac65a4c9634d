// The audio monitor, which clicks for each spike on the channel that the trace shows.
import { find } from './dom.js';

// Spikes arrive in batches. Each is played this long after it happened, which keeps the intervals between them.
const DELAY_S = 0.15;

const CLICK_HZ = 900;
const CLICK_GAIN = 0.15;
const CLICK_LENGTH_S = 0.002;

// Spike times are rounded to this, so the same spike can seem slightly later in the next update.
const TIME_RESOLUTION_S = 1e-4;

const checkbox = find('audio', HTMLInputElement);

/** @type {AudioContext | undefined} */
let audio;

/** The time on the rig's clock up to which spikes have been dealt with. */
let handledUntilS = 0;

/**
 * Plays the spikes that are new in this update, if the box is ticked.
 * @param {Live} live
 */
export function playSpikes(live) {
  if (audio && checkbox.checked) {
    for (const ageS of live.spikes_ago_s) {
      const isNew = live.end_s - ageS > handledUntilS;
      if (isNew && ageS <= DELAY_S) playClick(audio, audio.currentTime + DELAY_S - ageS);
    }
  }

  const newestAgeS = Math.min(...live.spikes_ago_s, live.seconds);
  handledUntilS = live.end_s - newestAgeS + TIME_RESOLUTION_S;
}

/**
 * @param {AudioContext} context
 * @param {number} startS When to play it, on the context's clock.
 */
function playClick(context, startS) {
  const tone = new OscillatorNode(context, { type: 'square', frequency: CLICK_HZ });
  const volume = new GainNode(context, { gain: CLICK_GAIN });
  tone.connect(volume);
  volume.connect(context.destination);
  tone.start(startS);
  tone.stop(startS + CLICK_LENGTH_S);
}

// A browser allows sound only after the user has done something.
checkbox.onchange = () => {
  audio ??= new AudioContext();
};
