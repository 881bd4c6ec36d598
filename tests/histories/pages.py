"""What the manual promises of pages and timers. Each check is like those of account.py.

A page's dwell is longer than any history, so only a step can change the turn.
"""

from histories import steps


def _names(pages):
    return [page["name"] for page in pages]


def _showing(pages):
    return next((page["name"] for page in pages if page["showing"]), None)


def _is_due(turn, role, name):
    """Return whether a page of this name is in its hours, as one that has none always is."""
    edits = turn.bench.edits
    keys = turn.installation.configured_pages(role, edits).get(name, {})
    return "from" not in keys or (keys["from"] == "11:00" and not edits.waits_for_sync)


def _new_page(turn, role):
    """Return the name of the page that the step paints on a display, if it does."""
    step = turn.step
    return step.page if isinstance(step, steps.Paint) and step.target == role else None


def a_loop_has_each_page_once_and_in_order(turn):
    for role, pages in turn.after.pages.items():
        names, before = _names(pages), _names(turn.before.pages[role])
        configured = turn.installation.configured_pages(role, turn.bench.edits)
        requested = {page["name"] for page in pages if page["id"]}
        first = [name for name in configured if _is_due(turn, role, name)]
        others = names[len(first) :]
        if names[: len(first)] != first or not requested.issuperset(others):
            yield "the configured pages are not those that come first", (first, names)
        stayed = [name for name in before if name in others]
        has_moved = stayed != [name for name in others if name in stayed]
        if has_moved and not isinstance(turn.step, steps.EditPage):
            yield "a page lost its place", (before, names)
        if not (new := _new_page(turn, role)):
            continue
        labels = [page.get("label") for page in pages if page["name"] == new]
        if labels != ([turn.step.label] if _is_due(turn, role, new) else []):
            yield "a page did not replace its namesake", (new, labels)
        awaited = {request.step.page for request in turn.bench.held() if request.is_suspended}
        if new not in {*before, *configured, *awaited} and names[-1:] != [new]:
            yield "a new page is not the last", names


def only_its_own_release_takes_a_page(turn):
    step = turn.step
    for role, pages in turn.before.pages.items():
        left = {page.get("label") for page in turn.after.pages[role]}
        for page in pages:
            if not page["id"] or page["label"] in left or not _is_due(turn, role, page["name"]):
                continue
            is_released = isinstance(step, steps.Release) and (
                step.priority is None or step.page == page["name"] or step.id_of == page["label"]
            )
            is_let_go = page["held"] and isinstance(step, steps.LetGo | steps.Interruption)
            is_replaced = _new_page(turn, role) == page["name"]
            if not (is_released or is_let_go or is_replaced):
                yield "a page has gone", page


def the_turn_moves_only_when_told(turn):
    step = turn.step
    for role, pages in turn.after.pages.items():
        before, names = _names(turn.before.pages[role]), _names(pages)
        if sum(page["showing"] for page in pages) != bool(pages):
            yield "not just one page has its turn", pages
        was_showing = _showing(turn.before.pages[role])
        if _new_page(turn, role) and step.prove and _is_due(turn, role, step.page):
            expected = step.page
        elif not was_showing or not set(names) & set(before):
            continue
        elif step != steps.NextPage(role) and was_showing in names:
            expected = was_showing
        else:
            position = before.index(was_showing) + 1
            expected = next(name for name in before[position:] + before if name in names)
        if _showing(pages) != expected:
            yield "another page has its turn", (before, was_showing, names, _showing(pages))


def an_uncovered_display_shows_the_page_that_has_its_turn(turn):
    after = turn.after
    for role, display in turn.installation.displays.items():
        page = next((page for page in after.pages[role] if page["showing"]), None)
        entries = {lamp: after.lamps[lamp] for lamp in display.lamps}
        on_top = {lamp for lamp, entry in entries.items() if entry.get("origin") == "page"}
        if any(not page or entries[lamp]["page"] != page["name"] for lamp in on_top):
            yield "`get` names a page that does not have its turn", role
        if not page:
            continue
        if request := turn.bench.requests.get(page.get("label")):
            lit, text = request.step.lamps_of_text(turn.installation), page["asked"].get("text", "")
        else:
            text = turn.installation.pages[page["name"]]["text"]
            lit = display.lamps_for(text)
            if any("origin" not in entry for entry in entries.values()):
                yield "a configured page has lost lamps", page["name"]
        meant = {lamp for lamp in on_top if entries[lamp]["level"] or "hidden_by" in entries[lamp]}
        if wrong := meant ^ (lit & on_top):
            yield "a page is drawn with another text", wrong
        if on_top == entries.keys() and (page["covered"] or after.texts[role] != text):
            yield "`covered` or `Text` is untrue of a page that shows", (page, after.texts[role])


def a_paused_timer_stands(turn):
    for chain in turn.after.chains:
        for layer in chain.layers:
            request = turn.bench.requests.get(layer.get("label"))
            if request and request.step.timer:
                told = layer["effect"], layer["paused"], layer["remaining_ms"]
                if told != ("timer", True, request.remaining_ms):
                    yield "a timer has moved, or lost its pause", layer


PAGE_CHECKS = (
    a_loop_has_each_page_once_and_in_order,
    only_its_own_release_takes_a_page,
    the_turn_moves_only_when_told,
    an_uncovered_display_shows_the_page_that_has_its_turn,
    a_paused_timer_stands,
)
