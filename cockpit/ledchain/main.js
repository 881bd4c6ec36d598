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
    const { Current: present = "" } = access;
    const isAskingForPassword = present === "init";
    if (known && known !== present && !isAskingForPassword) reconnect();
    known = present;
  });
}

followTheme();
keepTouchedInPlace();
cockpit.transport.wait(() => {
  cockpit.addEventListener("visibilitychange", reconnect);
  followAdministrativeAccess();
  reconnect();
});
