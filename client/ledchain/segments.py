r"""The names of a digit's segments, in the order in which their levels are reported.

 ---a---       ---a---      -a1- -a2-
|       |     |\  |  /|     |\  |  /|
f       b     f h i j b     f h i j b
|       |     |  \|/  |     |  \|/  |
 ---g---       -g1 g2-       -g1 g2-
|       |     |  /|\  |     |  /|\  |
e       c     e m l k c     e m l k c
|       |     |/  |  \|     |/  |  \|
 ---d---       ---d---      -d1- -d2-
"""

SEGMENTS: dict[str, tuple[str, ...]] = {
    "7-segment": tuple(["a", "b", "c", "d", "e", "f", "g"]),
    "14-segment": tuple(["a", "b", "c", "d", "e", "f", "g1", "g2", "h", "i", "j", "k", "l", "m"]),
    "16-segment": tuple(
        ["a1", "a2", "b", "c", "d1", "d2", "e", "f", "g1", "g2", "h", "i", "j", "k", "l", "m"]
    ),
}

# Any kind of digit may have these to its right.
MARKS = ("dp", "colon")
