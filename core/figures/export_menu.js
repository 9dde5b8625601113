// The Export menu of a figure or a canvas. It works in the browser alone, so nothing reruns.

function add(tag, parent, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function addChoice(list, ariaLabel, options) {
  const choice = add("select", list, { ariaLabel });
  for (const { label } of options) add("option", choice, { textContent: label });
  return choice;
}

// `fill(list, menu)` writes its entries, each time that it opens.
function addMenu(parent, fill) {
  const menu = add("details", parent, { className: "export" });
  const [summary, list] = [add("summary", menu, { textContent: "Export" }), add("div", menu)];
  summary.onclick = () => {
    if (menu.open) return;
    list.replaceChildren();
    fill(list, menu);
    addEventListener("pointerdown", closeIfBeside, true);
  };
  const closeIfBeside = (event) => {
    if (event.composedPath().includes(menu)) return;
    menu.open = false;
    removeEventListener("pointerdown", closeIfBeside, true);
  };
  menu.onkeydown = (event) => {
    if (event.key !== "Escape") return;
    menu.open = false;
    summary.focus();
  };
  return menu;
}
