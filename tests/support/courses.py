"""A course such as a teacher would write."""

TOWNS = """name,lon,lat
Essen,7.01,51.46
Dortmund,7.47,51.51
Duisburg,6.76,51.43
Bochum,7.22,51.48
Gelsenkirchen,7.10,51.51
Oberhausen,6.85,51.47
Herne,7.22,51.54
Mülheim,6.88,51.43
Bottrop,6.93,51.52
"""
RUHR = """# Labels on the Ruhr

## The second seed

```pflp
points: ruhr.csv
font_size: 40
r: 3
step: 2
practice: join
```

The seed is {seed}, and f(S) = {f}. *This* is stressed, and <img src=x> stays text.

Can a sub-problem make the map worse?

- [ ] Never
  Tabu search cannot see the labels outside R.
- [x] Sometimes
  That is the price of ignoring the border.

```pflp
step: 3
```

Now f(S) = {then.f}.
"""


def write_ruhr(folder, text=RUHR):
    (folder / "ruhr.csv").write_text(TOWNS, encoding="utf-8")
    file = folder / "ruhr.md"
    file.write_bytes(text if isinstance(text, bytes) else text.encode())
    return file
