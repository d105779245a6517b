// Pages link to each other as "/model". Under a path prefix such as /lab/, this puts the prefix before each link.
(() => {
  const prefix = JSON.parse(document.getElementById("_dash-config").textContent).requests_pathname_prefix;
  if (prefix === "/") return;
  const prefixed = (url) => (/^\/(?!\/)/.test(url) && !`${url}`.startsWith(prefix) ? prefix + url.slice(1) : url);

  // A click follows the component's own property, and a new tab follows the attribute.
  const pushState = history.pushState.bind(history);
  history.pushState = (state, title, url) => pushState(state, title, prefixed(url));
  new MutationObserver(() => {
    for (const link of document.querySelectorAll(`a[href^="/"]:not([href^="//"], [href^="${prefix}"])`)) {
      link.setAttribute("href", prefixed(link.getAttribute("href")));
    }
  }).observe(document.body, { childList: true, subtree: true, attributeFilter: ["href"] });
})();
