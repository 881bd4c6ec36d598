<?xml version="1.0" encoding="UTF-8"?>
<!-- The D-Bus API. The daemon serves this file, and docs/dbus.md is made from its comments. -->
<node>
  <!--
  This interface, on `/org/ledchain1`, paints and reads [targets](concepts.md#chains-lamps-and-targets).
  Every method that paints a layer takes these options:

  - `priority` (u, 0-255, default 100): the highest wins, and the newest within a priority.
  - `duration-ms` (t): the layer ends after this long.
  - `fade-ms` (t): fade in from what lies below, or from what the layer replaces.
  - `hold` (b): the layer ends when the caller leaves the bus.
  - `at-usec` (t): the `CLOCK_MONOTONIC` time at which the layer begins.
  - `label` (s): a name for `Release` and `Get`.
  - `colour` or `color` (s): like `#ff8000`, or a name. Lamps of one colour ignore it.
  - `prove` (b): answer only when all that the layer lights has been [tested](health.md#proof). The
    reply adds `proof` (s: `good`, `spare` or `dead`), `tested` (x), `faults` (aa{sv}) and
    `on-spares` (as: LEDs). If that cannot be told, the error is `NoVerdict`.
  - `resume` (t): the `id` of a held layer that a restart of the daemon or the bus has ended. Send
    the same request with this, and the layer returns to its place among the others, on the lamps
    that nobody has released or replaced. If there are none, `LayerEnded` is sent.

  Such a method returns the layer's `id` (t). If some of a group's chains have failed, `failed` (as)
  names them. If any of the request does not show, `hidden-by` (s) is
  [one of a lamp's reasons](health.md#the-account-of-a-lamp), or `layer`. With `layer` comes
  `covered-by` (a{sv}), which describes the covering layer as `Get` does.

  `Set`, `Blink`, `Play` and `PlayPattern` also take `modulate` (b): dim what lies below instead of
  covering it. It is the default for digits of a display, so that they keep their text. Within
  one priority only the newest such layer counts; those of different priorities multiply.
  -->
  <interface name="org.ledchain1.Manager">
    <!-- Light, dim or darken a target. The level is 0.0 to 1.0. -->
    <method name="Set">
      <arg name="target" type="s" direction="in"/>
      <arg name="level" type="d" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>
    <!--
    Blink. Equal periods share their edges. Options: `period-ms` (u, default 1000), `duty` (d,
    default 0.5), `count` (u, default 0: for ever), `level` (d, default 1.0).
    -->
    <method name="Blink">
      <arg name="target" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>
    <!--
    Play steps, each a level and its milliseconds. Options: `count` (u, default 1; 0 is for ever),
    `smooth` (b: glide to each level over its time).
    -->
    <method name="Play">
      <arg name="target" type="s" direction="in"/>
      <arg name="steps" type="a(du)" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>
    <!--
    Play `heartbeat`, `breathe`, `chase` or a `[pattern.NAME]`. Options: `count` (u, default 0: for
    ever), `period-ms` (u: stretch one round to this time), `level` (d, default 1.0).
    -->
    <method name="PlayPattern">
      <arg name="target" type="s" direction="in"/>
      <arg name="pattern" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>
    <!--
    Light every lamp of a target at priority 255, within the power budget, but no `on_off` output.
    A chain's name includes its multiplexed lamps, and a nixie shows each figure in turn. Options:
    `colour`, `prove`, `hold`, `resume`, `duration-ms` (t: default 3000, or with `hold` no end).
    -->
    <method name="LampTest">
      <arg name="target" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>
    <!--
    Take the layers of one priority off a target, whoever set them. Options: `priority` (u, default
    100), `all` (b: every priority), `label` (s: only those), `held` (b: only those that the caller
    holds), `id` (t: only that layer, whatever its priority), `page` (s: only that page). `all`,
    `label`, `held` and `id` reach pages too, but never a configured one.
    Returns `released` (x), the number of layers touched.
    -->
    <method name="Release">
      <arg name="target" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>
    <!--
    [The account](health.md#the-account-of-a-lamp) of each lamp of a target, up to 512. Options:
    `offset` (u: skip that many), `fitted` (b: a chain's name means every fitted lamp of it,
    multiplexed ones too), `last-scan` (b: a lamp that the last scan passed over has the verdict `untested`).

    Each lamp has `level` (d, now, before brightness and blanking), `shows` (d: what the chips are
    given now), `verdict` (s) and its place, as in a fault. Where they apply it has `hidden-by` (s),
    `tested-usec` (x, since 1970), `on-off` (b), and on a channel `colour` (s), which is that of
    its whole LED or pixel now.

    It also has the keys of its top layer, if there is one:

    - `origin` (s): `request`, `stream`, `schedule`, `page`, `fault`, `start`, `exercise` or `lamp-test`.
    - `effect` (s): `start`, `fault`, `set`, `blink`, `play`, `frame`, `stream`, `text`, `bar`,
      `image`, `clock`, `timer`, `lamp-test`, `exercise` or a pattern's name.
    - `asked` (a{sv}): the request's own values, whichever apply: `level` (d), `colour` (s),
      `period-ms`, `duty` (d), `text` (s), `value` (d), `format` (s), `align` (s), `font` (s),
      `lines`, and `modulate` (b) if the layer dims what lies below.
    - `id` (t: 0 for the daemon's own layers), `priority` (x: -1 for `start` and pages) and `held` (b).
    - Where they apply: `label`, `page` (s), `remaining-ms`, `sender` (s), `uid`, `pid`, `schedule` (s: the one
      that painted it) and `remembered` (b: it has outlived a stop, so its `sender` is empty).
    - A timer has `paused` (b) and `timer-id` (x: its first `id`, which outlives a stop). Its
      `remaining-ms` is the time that it has yet to count, and that of its layer is `ends-in-ms`. Its
      `asked` has `length-ms`, `up` (b) and `tenths` (b).

    With the option `layers` (b), the entries are instead the target's layers from the top down, one
    for each chain that a layer reaches. Each has the keys of a layer, `chain`, `lamps` (x: how many of
    the target's it lies on), `on-top` (x: on how many it is the top layer), and while it is queued
    `starts-in-ms`.
    -->
    <method name="Get">
      <arg name="target" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="entries" type="aa{sv}" direction="out"/>
    </method>
    <!--
    An entry for each name, with `name` and `kind`. A `pattern` has no more.

    - A `chain` has `outputs`, and a `group` has `members` (as) and `chains` (as).
    - An `led` has `chain` and `output`. It may have `select` (s), `spare` (s, a target) and
      `spare-state` (s, as in `Spares`).
    - A `display` has `chain`, `type`, `width`, `height`, `multiplexed` (b), `vfd` (b) and
      `misread` (s). Digits have `points` (ax: those with a point wired). A matrix that is not turned as a
      whole has `tiles` (ax), `tile-order` (ax), `tile-rotate` (ax, for each tile) and `tile-mirror` (b).
    - A matrix has `fonts` (aa{sv}), its own first: the `name` (s) of each that fits, and how many
      `figures` (x) fit across, or `figures-with-point` (x) beside a decimal point.
    - LEDs and displays may have a `description` (s). Whatever has colours has `channels` (as). Such an
      LED or display has its default `colour` (s), and such an LED has `lamps` (as), one for each channel.
    -->
    <method name="List">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="entries" type="aa{sv}" direction="out"/>
    </method>
    <!--
    Returns `version`, `virtual` (b), `notices` (as), `chains` (aa{sv}) and `schedules` (aa{sv}).
    While a clock or a schedule depends on the time, there is also `time-synchronised` (b), if the
    system says.
    `state-id` (s) changes only when a start has lost the requests, as at a boot. Each chain has:

    - `name`, `state`, `health`, `message` (why it waits, failed or has no verdict; else empty).
    - `outputs`, `chips` (as), `chip-outputs` (ax), `vfd` (b), `bus`, `clock-hz`, `readback` (b),
      `protocol` (`shift-register`, `MAX7219` or `TLC5947`).
    - `brightness` (d), `blanked` (b), `half-current` (b), `curve`, `layers`.
    - `remember` (b) and `own-brightness` (d: what it has while no schedule sets one); while a
      schedule does, `brightness-by` (s) or `blanked-by` (s).
    - While callers dim it with `hold`: their factor `held-brightness` (d), and the `base-brightness`
      (d) that it multiplies.
    - `refresh-hz` (d), `rows` (its slots; 0 unless it multiplexes), `row-lines` (as: select or
      address lines), `realtime` (b).
    - At the present brightness: `dimming-bits`, and `dimming-steps` (how many of the 255 levels
      differ).
    - `frames-shown` (new pictures), `frames-dropped` (overtaken by a newer one),
      `frames-late` (timed pictures over 1 ms late, and refreshes that fell 0.25 ms behind).
    - `faults` (x: their number), `tested`, and `untested` (x: testable lamps that the last scan
      did not test).
    - During a scan, `scan-progress` (d, 0 to 1). After one, `last-scan-usec` (since 1970),
      `scan-duration-usec` and `single-clock` (the way that gave single pulses).
    - For a day after a chip has [overheated](health.md#overheating), `overheated-usec` (since 1970).
    - If the last scan passed over lamps, `untested-reason`: `dark`, `on-off`, `link`, `no-verdict`
      or `unsettled`.
    - If it has any: `spares` (aa{sv}: `led`, `spare` and `state`) and `misreads` (aa{sv}:
      `display`, `misread`, `meant`, which is what it should read, and `on-misread`).
    - `power-scale` (d: below 1 while dimmed to fit a limit); where known, `current-ma` (d).
    - `notices` (as): what the wiring or the machine lacks, a sentence each. `scan-notices` (as)
      repeats those that say what scans leave untested.

    Each [schedule](unattended.md#schedules) has `name` (s), `target` (s), `chains` (as),
    `from` (s), `until` (s), `days` (s), `action` (s: `brightness`, `blank`, `level`, `pattern` or
    `text`), `holds` (b) and `overruled` (b: a request has set it aside on a chain); and unless it
    always holds, `next-change-usec` (x, since 1970).
    -->
    <method name="GetStatus">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="status" type="a{sv}" direction="out"/>
    </method>
    <!--
    As `Chain.GetFaultHistory`, for all chains at once, those that are no longer configured too.
    -->
    <method name="GetFaultHistory">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="faults" type="aa{sv}" direction="out"/>
    </method>
    <!--
    Read the configuration again: all or nothing. Returns the chains `added` (as), `removed` (as)
    and `changed` (as). `InvalidConfig` has one problem a line.
    -->
    <method name="Reload">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>
    <!-- The daemon's version. -->
    <property name="Version" type="s" access="read"/>
    <!-- For each LED that has a spare: `ready`, `in-use`, `spare-dead` or `both-dead`. -->
    <property name="Spares" type="a{ss}" access="read"/>
    <!-- `Misread` of each display that misreads. -->
    <property name="Misreads" type="a{ss}" access="read"/>
    <!-- An entry of `Spares` has changed. -->
    <signal name="SpareChanged">
      <arg name="led" type="s"/>
      <arg name="state" type="s"/>
    </signal>
    <!--
    A layer is gone. The reason is `finished` (its effect ran out), `expired`, `released`,
    `disconnected`, `replaced` or `reloaded`. A plain lasting layer is replaced without a signal.
    -->
    <signal name="LayerEnded">
      <arg name="id" type="t"/>
      <arg name="reason" type="s"/>
    </signal>
    <!--
    A chain's layers changed. At most five a second for each chain, and none for effects' steps.
    -->
    <signal name="LayersChanged">
      <arg name="chain" type="s"/>
    </signal>
    <!--
    Sent to a client alone, at its first `OpenStream`, to learn whether descriptors reach it. Ignore
    it, and close the descriptor if your library does not.
    -->
    <signal name="DescriptorProbe">
      <arg name="unused" type="h"/>
    </signal>
    <!-- A new configuration is in force, so `List` may have changed. -->
    <signal name="Reloaded"/>
  </interface>

  <!-- On `/org/ledchain1`. The standard way to find every chain and display. -->
  <interface name="org.freedesktop.DBus.ObjectManager">
    <!-- Every object, with its interfaces and their properties. -->
    <method name="GetManagedObjects">
      <arg name="objects" type="a{oa{sa{sv}}}" direction="out"/>
    </method>
    <!-- A reload added a chain or display. -->
    <signal name="InterfacesAdded">
      <arg name="object" type="o"/>
      <arg name="interfaces" type="a{sa{sv}}"/>
    </signal>
    <!-- A reload removed a chain or display. -->
    <signal name="InterfacesRemoved">
      <arg name="object" type="o"/>
      <arg name="interfaces" type="as"/>
    </signal>
  </interface>

  <!--
  On `/org/ledchain1/chain/NAME`. In a path, each byte of a name's UTF-8 outside `A-Za-z0-9_` is
  written as `_` and two hex digits: `front-panel` is `front_2dpanel`.

  A fault has `chain`, `kind` (`open`, `intermittent`, `chip` or `link`), `since` (seconds since
  1970) and `advice`. Where they apply, it also has:

  - Its place: `output`, `select` (s), `chip`, `pin`, `led`, `spare-for` (an LED), `display`, `digit`,
    `segment`, `x`, `y`, `channel` and `description` (s).
  - `message`, `length` (the outputs measured), `condition` (the words `open or shorted`), and for a
    `chip` fault `lamps` (as: those that read open).
  - While it stands, `retested` (b: the last scan or a later proof tested its lamp), and if it is
    `intermittent`, `clean-scans-needed`.
  - In the history since 0.3.0, `ended` (s): `mended`, `removed` (its lamp is gone or untestable) or
    `superseded` (`open` became `intermittent`, or the reverse).
  -->
  <interface name="org.ledchain1.Chain">
    <!-- Paint the whole chain on or off: output n is bit `n % 8` of byte `n // 8`. -->
    <method name="SetFrame">
      <arg name="bits" type="ay" direction="in">
        <annotation name="org.gtk.GDBus.C.ForceGVariant" value="true"/>
      </arg>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>
    <!-- Paint the whole chain: output n is byte n, 0 to 255. -->
    <method name="SetLevels">
      <arg name="levels" type="ay" direction="in">
        <annotation name="org.gtk.GDBus.C.ForceGVariant" value="true"/>
      </arg>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>
    <!--
    Returns a `SOCK_SEQPACKET` socket. Each packet is one picture, in the form of `SetFrame` or of
    `SetLevels`, and the newest wins. A packet of another length closes the stream, and closing it
    releases its layer. Options: `priority`, `label`, `colour`. The error is `Unavailable` if the
    caller cannot receive descriptors; dbus-broker disconnects such a caller instead.
    -->
    <method name="OpenStream">
      <annotation name="org.gtk.GDBus.C.UnixFD" value="true"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="socket" type="h" direction="out"/>
    </method>
    <!--
    Dim the whole chain, above all layers. A schedule that holds [gives
    way](unattended.md#schedules-and-requests). Options:

    - `relative` (b): the level is a step from -1.0 to 1.0. It is added to the chain's own
      brightness, or to a schedule's while that holds, and the sum is kept within 0.0 to 1.0.
    - `hold` (b): the level is a factor on either of those, until the caller sends another or leaves
      the bus. It overrules no schedule and is never saved. Factors of several callers multiply.
    - `fade-ms` (t): with `hold`, glide to the new factor.
    -->
    <method name="SetBrightness">
      <arg name="level" type="d" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>
    <!-- Darken the chain, or show its layers again, even against a schedule. -->
    <method name="SetBlanked">
      <arg name="blanked" type="b" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>
    <!-- Drive the A6277's HIGH/LOW pin. The chain needs a `half_current` line. -->
    <method name="SetHalfCurrent">
      <arg name="half" type="b" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>
    <!--
    The manager's `LampTest`, for this chain.
    -->
    <method name="LampTest">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>
    <!--
    Scan now, and return the faults that stand afterwards. `NoVerdict` if the scan cannot prove
    itself or the chain has no readback; `Unavailable` if it is blanked, waiting or failed.
    -->
    <method name="Scan">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="faults" type="aa{sv}" direction="out"/>
    </method>
    <!--
    Faults past and present, the newest first. A past one adds
    `cleared` (seconds since 1970). Up to 512; the option `offset` (u) skips that many.
    -->
    <method name="GetFaultHistory">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="faults" type="aa{sv}" direction="out"/>
    </method>
    <!--
    What the last scan sent and what came back, also if it had no verdict: its first 12 jobs of
    each kind, in order. The list is empty before the first scan. Bytes are in hex, in the order of
    the wire, so the highest output comes first. Only the first 256 are kept, and an entry that lost
    some has `truncated`, which is true. An entry's `job` is one of:

    - `link`: `sent` went out at `clock-hz`, followed by the picture. `reply` should have it after
      as many bits as the chain has outputs.
    - `clock`: `single-clock` is the way that gave single pulses, or empty if none did.
    - `pass`: `sent` has a 1 for each output that was switched on. `reply` has a bit for each
      output, 1 where an LED conducts, and should go on with `marker`.
    -->
    <method name="GetRawReadings">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="readings" type="aa{sv}" direction="out"/>
    </method>
    <!--
    Send data round the chain without latching it. Returns `length` (the outputs measured) and
    `fastest-clock-hz` (the fastest rate that came back clean, up to the chips' rating, or
    `clock_hz` where the chip select latches or there is no SPI). `NoVerdict` if nothing comes back.
    -->
    <method name="MeasureLink">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>
    <!--
    A byte for each output, as it shows now: with brightness, blanking and the power budget. A
    multiplexed output has its highest level in any row.
    -->
    <method name="GetLevels">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="levels" type="ay" direction="out">
        <annotation name="org.gtk.GDBus.C.ForceGVariant" value="true"/>
      </arg>
    </method>
    <!-- As in the configuration. -->
    <property name="Name" type="s" access="read"/>
    <!-- Nearest the board first. -->
    <property name="Chips" type="as" access="read"/>
    <!-- The number of outputs. -->
    <property name="Outputs" type="u" access="read"/>
    <!-- `running`, `waiting` (for a device) or `failed`. -->
    <property name="State" type="s" access="read"/>
    <!-- `ok`, `link-ok`, `degraded`, `failed`, `unknown` or `unsupported`. -->
    <property name="Health" type="s" access="read"/>
    <!-- Why it waits, has failed or has no verdict, with the remedy; otherwise empty. -->
    <property name="Message" type="s" access="read"/>
    <!-- The faults that stand. More than 4,096 are announced as invalidated, without the value. -->
    <property name="Faults" type="aa{sv}" access="read"/>
    <!-- As it shows: from the configuration, `SetBrightness` or a schedule, times any held factor. -->
    <property name="Brightness" type="d" access="read"/>
    <!-- From `SetBlanked` or a schedule. -->
    <property name="Blanked" type="b" access="read"/>
    <!-- From `SetHalfCurrent`. -->
    <property name="HalfCurrent" type="b" access="read"/>
    <!-- A scan has found a fault. -->
    <signal name="FaultRaised">
      <arg name="fault" type="a{sv}"/>
    </signal>
    <!-- A fault is gone. If it was not mended, it has `ended`. -->
    <signal name="FaultCleared">
      <arg name="fault" type="a{sv}"/>
    </signal>
  </interface>

  <!--
  On `/org/ledchain1/display/NAME`. The methods that paint also take `level` (d, default 1.0), the
  brightness of what they show. With `page` (s: a name) they paint a [page](displays.md#pages), which
  stays for `dwell-ms` (u; default: that of the configured page, or 5000) at each turn. A page takes no
  `priority`, `fade-ms` or `count`. It keeps the hours of the configured page that it replaces; outside
  those, the reply has them as `waits-for-hours` (s).
  -->
  <interface name="org.ledchain1.Display">
    <!--
    Show text on digits or a matrix. Text that is too long scrolls. Options: `align` (s: `left`,
    `right` or `center`), `step-ms` (u; default 300 a digit, 60 a column), `pause-ms` (u, at each
    end; default 1000), `count` (u, times to scroll before the layer ends; default 0: for ever).
    On a matrix also `font` (s, one of `Fonts`) and `lines` (u, the most to break the text into).
    Also returns `substituted` (s), the characters that the display lacks; and `omitted` (s), if for
    some of those nothing shows at all. If dead segments make another text of it, at any step, it
    returns `misread` (s) and `on-misread` (s).
    -->
    <method name="ShowText">
      <arg name="text" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>
    <!-- Show 0.0 to 1.0 on a bar. Option: `mode` (s: `fill` or `dot`; default as configured). -->
    <method name="ShowLevel">
      <arg name="value" type="d" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>
    <!--
    Show a byte for each element, in the order of `GetLevels`; or with `Channels`, one for each
    pixel, in the request's colour. For an animation send its frames one after another, with the
    options `frame-ms` (au, a time for each) and `count` (u, default 0: for ever).
    -->
    <method name="ShowImage">
      <arg name="levels" type="ay" direction="in">
        <annotation name="org.gtk.GDBus.C.ForceGVariant" value="true"/>
      </arg>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>
    <!--
    Show the local time in a `strftime` format. An empty one is the display's `clock_format`, or `%H:%M:%S`
    where that fits, and otherwise `%H:%M`. Options: `align` (s), `font` (s), `lines` (u). Returns what `ShowText` does.
    -->
    <method name="ShowClock">
      <arg name="format" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>
    <!--
    Count so many milliseconds down, and stay at zero: see [timers](displays.md#timers). Options:
    `until` (s: with a length of 0, run to the next local time like `18:00`), `up` (b: count from zero
    to the length), `tenths` (b), `align` (s, default `right`), `font` (s) and `lines` (u). Returns
    what `ShowText` does.
    -->
    <method name="ShowTimer">
      <arg name="length_ms" type="t" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>
    <!--
    The layer of the display's uppermost timer, with the keys that it has in `Manager.Get`. Options,
    to choose another: `page`, `label`, `priority` and `id`, as for `Manager.Release`. A `timer-id`
    does for an `id`.
    With no such timer, the error is `InvalidArgument`.
    -->
    <method name="GetTimer">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="timer" type="a{sv}" direction="out"/>
    </method>
    <!-- Stop a timer where it stands. The options and the reply are those of `GetTimer`. -->
    <method name="PauseTimer">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="timer" type="a{sv}" direction="out"/>
    </method>
    <!-- Let a paused timer run on. The options and the reply are those of `GetTimer`. -->
    <method name="ResumeTimer">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="timer" type="a{sv}" direction="out"/>
    </method>
    <!--
    The pages of the loop, in order. With the option `all` (b), also the configured ones that are
    outside their hours. Each has the keys of a layer in `Manager.Get`, and `name` (s), `dwell-ms` (x),
    `showing` (b: it has its turn), `covered` (b: a layer lies above the loop), `in-loop` (b) and
    `configured` (b: the configuration has a page of this name). If so, `configured-effect` (s) is
    `text` or `clock`, even while the page is replaced. A configured page may have `hours`
    (s). A page that a request has painted has an `id` above 0.
    -->
    <method name="ListPages">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="pages" type="aa{sv}" direction="out"/>
    </method>
    <!-- Go on to the next page at once. Option: `page` (s: to that one instead). -->
    <method name="NextPage">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>
    <!--
    As `Chain.OpenStream`, with a byte or a bit for each element, in the order of `GetLevels`. A
    coloured pixel has three bytes, or one bit.
    -->
    <method name="OpenStream">
      <annotation name="org.gtk.GDBus.C.UnixFD" value="true"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="socket" type="h" direction="out"/>
    </method>
    <!--
    A byte for each element, as it shows now: a matrix row by row, a bar's LEDs, or for each digit
    its segments in alphabetical order, then `dp` and `colon`. A nixie has its figures 0 to 9, then
    those two; a 5x7 character its dots, row by row. With `Channels`, each LED or pixel has three
    bytes: red, green and blue.
    -->
    <method name="GetLevels">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="levels" type="ay" direction="out">
        <annotation name="org.gtk.GDBus.C.ForceGVariant" value="true"/>
      </arg>
    </method>
    <!-- As in the configuration. -->
    <property name="Name" type="s" access="read"/>
    <!-- `7-segment`, `14-segment`, `16-segment`, `nixie`, `5x7`, `bar` or `matrix`. -->
    <property name="Type" type="s" access="read"/>
    <!-- The chain that drives it. -->
    <property name="Chain" type="s" access="read"/>
    <!-- Digits, a bar's LEDs, or pixels. -->
    <property name="Width" type="u" access="read"/>
    <!-- Pixels, or 1. -->
    <property name="Height" type="u" access="read"/>
    <!-- Which of `red`, `green` and `blue` it has; none if it has one colour. -->
    <property name="Channels" type="as" access="read"/>
    <!-- The names of the fonts that fit it; none unless it is a matrix. -->
    <property name="Fonts" type="as" access="read"/>
    <!-- The font of a text that names none; empty if there are no `Fonts`. -->
    <property name="Font" type="s" access="read"/>
    <!-- The most lines of a text that gives no `lines`. -->
    <property name="Lines" type="u" access="read"/>
    <!-- The text of the top layer, or of the page that shows, if that is a text. Announced with `LayersChanged`. -->
    <property name="Text" type="s" access="read"/>
    <!-- The other legible text that dead segments make of what it should show; otherwise empty. -->
    <property name="Misread" type="s" access="read"/>
  </interface>

  <!-- On each chain of a virtual daemon. It breaks the chips, and shows what they drive. -->
  <interface name="org.ledchain1.Virtual">
    <!--
    Open the target's LEDs on this chain. With the option `every` (u, 2 or more) they are open only
    at every such test, like a loose contact.
    -->
    <method name="OpenLeds">
      <arg name="target" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>
    <!-- Short the target's LEDs on this chain. Only a chip that detects shorts notices. -->
    <method name="ShortLeds">
      <arg name="target" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>
    <!-- Mend the target's LEDs. The chain's own name undoes every fault, and `Refit`. -->
    <method name="Mend">
      <arg name="target" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>
    <!-- Put a chip into thermal shutdown. After `Mend`, a TI chip reports it to one more test. -->
    <method name="Overheat">
      <arg name="chip" type="u" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>
    <!--
    Cut the data wire before a chip; the number of chips means the readback wire. Option: `high` (b:
    the loose end reads 1).
    -->
    <method name="Cut">
      <arg name="chip" type="u" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>
    <!--
    Dip the supply. Chips with a power-on reset clear themselves; the others hold noise. With the
    option `noise` (b) every chip does, and the last MAX7219 goes into display test.
    -->
    <method name="BrownOut">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>
    <!--
    Take the chain's device away. With the option `fail` (b) it stays, and gives I/O errors in the
    middle of each frame.
    -->
    <method name="Unplug">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>
    <!--
    Fit other chips than the configured ones; an empty list keeps them. Options: `controller` (s:
    `pi4`, the default, `pi5` or `spi-gpio`), which decides how single clocks can be given and when
    readback is sampled; `slowdown` (d, 1 to 10), how many times slower than asked SPI runs.
    -->
    <method name="Refit">
      <arg name="chips" type="as" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>
    <!-- The outputs that the chips drive: now, or at any time in a dimmed or multiplexed frame. -->
    <method name="GetOutputs">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="outputs" type="au" direction="out"/>
    </method>
    <!--
    The share of the time for which each output is lit: now, or over the next two frames.
    -->
    <method name="GetDuties">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="duties" type="ad" direction="out"/>
    </method>
    <!--
    What the outputs have lately shown, oldest first: a start (`CLOCK_MONOTONIC`) and a length in
    nanoseconds, the outputs as in `SetFrame`, and the duty of hardware PWM. Option: `clear` (b:
    then start afresh); `lines` (b: above the outputs, a bit for each of the chain's `row-lines`
    that is on while the chips are enabled).
    -->
    <method name="GetHistory">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="spans" type="a(ttayd)" direction="out"/>
    </method>
    <!--
    Returns `test-mode` (b), and the counts `latches`, `detections`, `commands` (that a MAX7219
    obeyed), and of broken rules `too-fast`, `short-enables`, `short-detections`,
    `repeated-switches` (an ST chip was sent the mode that it had), `gain-writes` (a TI chip's
    current was lowered) and `flickers` (a TLC5947 was latched while lit).
    -->
    <method name="GetCounts">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>
    <!--
    Record the pins `data`, `clock`, `latch`, `enable` and `readback`, and any row lines, as the
    board has them, and return a VCD file. It begins with the picture being sent again, and ends
    early if it grows large. Option: `duration-ms` (u, default 100, up to 20,000).
    -->
    <method name="Trace">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="vcd" type="ay" direction="out">
        <annotation name="org.gtk.GDBus.C.ForceGVariant" value="true"/>
      </arg>
    </method>
  </interface>
</node>
