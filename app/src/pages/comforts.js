// @ts-check
// What the plain forms gain from a script. Their buttons stay hidden without it.

/**
 * @param {Element} button
 * @param {HTMLInputElement} field
 */
function reveals(button, field) {
  /** @param {boolean} isShown */
  const show = (isShown) => {
    field.type = isShown ? 'text' : 'password';
    button.textContent = isShown ? 'Hide' : 'Show';
  };
  button.addEventListener('click', () => show(field.type === 'password'));
  // A browser would remember the text of a plain field.
  field.form?.addEventListener('submit', () => show(false));
  button.removeAttribute('hidden');
}

/**
 * @param {Element} button
 * @param {HTMLElement} source
 */
function copies(button, source) {
  button.addEventListener('click', async () => {
    try {
      await navigator.clipboard.writeText(source.innerText);
      button.textContent = 'Copied';
    } catch {
      // Browsers offer the clipboard only over HTTPS.
      getSelection()?.selectAllChildren(source);
      button.textContent = document.execCommand('copy') ? 'Copied' : 'Copy it by hand';
    }
  });
  button.removeAttribute('hidden');
}

for (const button of document.querySelectorAll('.reveal')) {
  const field = document.getElementById(button.getAttribute('aria-controls') ?? '');
  if (field instanceof HTMLInputElement) reveals(button, field);
}
for (const button of document.querySelectorAll('[data-copies]')) {
  const source = document.getElementById(button.getAttribute('data-copies') ?? '');
  if (source) copies(button, source);
}
// Only the browser knows the fragment of the link that led here. It keeps that of a form across redirects.
for (const form of location.hash ? document.forms : []) form.action += location.hash;
// An error is about what was sent, not about what is typed next.
document.addEventListener('input', () => document.querySelector('[role=alert]')?.remove());
