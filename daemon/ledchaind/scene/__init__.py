"""This package turns layers into a picture: a level from 0 to 255 for each cell of a chain.

It is pure. The time is always an argument, so a picture can be worked out ahead of its moment.

    effects, patterns, chases    what a request asks for, as values that can be stored
    animator, animations, canvas an effect as levels at any moment, on one chain or display
    clocks, timers               the animations that show a time
    layer, stack, index          whose each effect is, on which cells, and which lies on top
    page_loop                    which of a display's pages has its turn
    composite, drawing, levels   the layers flattened into one picture
    amended, spares, misreads    what faults change in that picture; `fault_effects` orders it
    controls, brightness         what applies to a whole chain, with `schedule_runs`
    held_brightness              factors on a chain's brightness that last as long as their callers
    carry_over                   layers in a form that outlives a reload or a crash
"""
