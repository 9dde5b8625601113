// Runs before Streamlit's own script: see state/tabs.py and state/address.py.
(() => {
  // Without this the browser first looks for the server under the page's path, and logs errors.
  window.__streamlit = { BACKEND_BASE_URL: new URL(".", location).href };

  const random = () =>
    Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) =>
      byte.toString(16).padStart(2, "0"),
    ).join("");
  const told = { key: random() };
  if (performance.getEntriesByType("navigation")[0]?.type === "reload") told.reloaded = 1;
  try {
    // A duplicated tab finds a key that is still in use, and must not share it.
    const { key, open } = JSON.parse(sessionStorage.getItem("medianlab") ?? "{}");
    if (/^[0-9a-f]{32}$/.test(key)) told[open ? "parent" : "key"] = key;
    const note = (open) =>
      sessionStorage.setItem("medianlab", JSON.stringify({ key: told.key, open }));
    note(true);
    addEventListener("pageshow", () => note(true));
    addEventListener("pagehide", () => note(false));
  } catch {
    // With storage turned off, the key lasts until the next reload.
  }

  // Streamlit reads the first three protocols. The key follows, so the first run already has it.
  window.WebSocket = class extends WebSocket {
    constructor(url, protocols) {
      if (protocols?.[0] === "streamlit") {
        const words = Object.entries(told).map(([name, value]) => `medianlab.${name}.${value}`);
        protocols = [protocols[0], protocols[1], protocols[2] ?? "new", ...words];
      }
      super(url, protocols);
    }
  };

  // Streamlit adds an entry for every change, and one more before it leaves a page.
  const add = history.pushState.bind(history);
  const replace = history.replaceState.bind(history);
  // The first page has two paths, and its name is the empty one.
  const pageOf = (url) => url.pathname.split("/").pop().replace(/^compare$/, "");
  // A new page's query may come before its path, and must not land on the page that is left.
  let early = null;
  addEventListener("popstate", () => (early = null));
  const follow = (mayAdd) => (state, title, address) => {
    const url = new URL(address ?? location, location);
    const [entry, page] = url.searchParams.get("history")?.split(".") ?? [];
    if (url.pathname !== location.pathname) {
      const query = early?.page === pageOf(url) ? early.query : "";
      early = null;
      (mayAdd ? add : replace)(state, title, url.pathname + query);
    } else if (entry) {
      url.searchParams.delete("history");
      url.search = url.search.replaceAll("%2C", ",");
      early = page === pageOf(location) ? null : { page, query: url.search };
      const adds = mayAdd && entry === "add" && url.search !== location.search;
      if (!early) (adds ? add : replace)(state, title, url);
    }
  };
  history.pushState = follow(true);
  history.replaceState = follow(false);
})();
