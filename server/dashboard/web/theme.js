// Light or dark: the reader's choice, or else the system's. It is a plain script, not a module,
// so that it runs before the first paint.
(() => {
  const root = document.documentElement;
  const system = matchMedia('(prefers-color-scheme: dark)');
  const other = () => (root.dataset.theme === 'dark' ? 'light' : 'dark');

  function apply() {
    root.dataset.theme = localStorage.getItem('theme') || (system.matches ? 'dark' : 'light');
    const button = document.getElementById('theme');
    if (button) button.textContent = other() === 'dark' ? 'Dark theme' : 'Light theme';
    dispatchEvent(new Event('themechange'));
  }

  apply();
  system.addEventListener('change', apply);
  addEventListener('DOMContentLoaded', () => {
    apply();
    document.getElementById('theme').addEventListener('click', () => {
      localStorage.setItem('theme', other());
      apply();
    });
  });
})();
