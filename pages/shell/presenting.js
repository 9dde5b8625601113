// A presenter's keys press the page's buttons. On the window, so that they come before the canvas's.
window.presenterKeys ??= !addEventListener("keydown", (event) => {
  const ways = { ArrowRight: "forward", PageDown: "forward", ArrowLeft: "backward", PageUp: "backward" };
  const [way, path] = [event.key === "Escape" ? "presenting" : ways[event.key], event.composedPath()];
  const on = getComputedStyle(document.documentElement).getPropertyValue("--presenting");
  if (!on || !way || event.altKey || event.ctrlKey || event.metaKey) return;
  if (way === "presenting") {
    // An open menu takes Esc for itself.
    const menu = path.find((node) => node.matches?.(".export[open]"));
    if (menu) return void (menu.open = false);
    if (document.querySelector(":is([aria-haspopup], [role=combobox])[aria-expanded=true]")) return;
  } else if (path[0].matches?.("select, textarea, input:not([type=range], [type=checkbox])")) return;
  const button = document.querySelector(`[class*="st-key-${way}"] button:enabled`);
  if (!button) return;
  event.preventDefault();
  event.stopPropagation();
  path[0].blur?.();
  if (!event.repeat) button.click();
}, true);
