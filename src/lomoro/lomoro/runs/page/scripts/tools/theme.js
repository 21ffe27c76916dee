// Canvases take their colours from the style sheet, so that they follow light and dark.

const root = document.querySelector(".lomoro");
const darkness = matchMedia("(prefers-color-scheme: dark)");
let colours = {};

export const FONT = "12px system-ui, sans-serif";

export function colour(name) {
  return (colours[name] ??= getComputedStyle(root).getPropertyValue(`--${name}`).trim());
}

export function onThemeChange(repaint) {
  for (const query of [darkness, matchMedia("print")]) {
    query.addEventListener("change", () => {
      colours = {};
      repaint();
    });
  }
}
