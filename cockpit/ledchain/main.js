// The page stays connected to the daemon while it is seen, and not otherwise.

import { Connection } from "./daemon/connection.js";
import { Page } from "./page.js";
import { keepTouchedInPlace } from "./widgets/steady.js";
import { followTheme } from "./widgets/theme.js";

const RETRY_MS = 2000;

const page = new Page();
/** @type {Connection | undefined} */
let current;
let retry = 0;

function reconnect() {
  clearTimeout(retry);
  current?.close();
  if (cockpit.hidden) return;
  current = new Connection({
    onBoard: (connection, board) => page.show(connection, board),
    onSilence: (isSilent) => page.showSilence(isSilent),
    onLoss: (reason) => {
      current?.close();
      page.showAway(reason);
      retry = setTimeout(reconnect, RETRY_MS);
    },
  });
}

/** A connection keeps the rights with which it was made, so new rights need a new one. */
function followAdministrativeAccess() {
  const cockpitItself = cockpit.dbus(null, { bus: "internal" });
  const access = cockpitItself.proxy("cockpit.Superuser", "/superuser");
  let known = "";
  access.addEventListener("changed", () => {
    if (!access.Current || access.Current === "init") return; // It is asking for the password.
    if (known && known !== access.Current) reconnect();
    known = access.Current;
  });
}

followTheme();
keepTouchedInPlace();
cockpit.transport.wait(() => {
  cockpit.addEventListener("visibilitychange", reconnect);
  followAdministrativeAccess();
  reconnect();
});
