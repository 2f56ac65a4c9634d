// The switch between the usual dim colours and red only, which spares a dark-adapted retina.
import { find, setPressed } from './dom.js';

const COOKIE_LIFETIME_S = 365 * 24 * 60 * 60;

const button = find('theme', HTMLButtonElement);

/** The name of the present theme: 'dark' or 'red'. */
export function currentTheme() {
  return document.documentElement.dataset.theme;
}

function toggleTheme() {
  const theme = currentTheme() === 'red' ? 'dark' : 'red';
  document.documentElement.dataset.theme = theme;
  setPressed(button, theme === 'red');

  // The choice is kept in a cookie, so that the server can send the next page already red.
  document.cookie = `theme=${theme}; max-age=${COOKIE_LIFETIME_S}; path=/; samesite=strict`;
}

setPressed(button, currentTheme() === 'red');
button.onclick = toggleTheme;
