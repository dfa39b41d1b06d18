"""Writers of each format, from its description and sharing no code with the readers.

`h` and `v` are 360 losses in dB, one a degree: clockwise, and downward from the front horizon.
"""

import io
import zipfile

import numpy as np

DEGREES = np.arange(360)


def panel(tilt=4, skew=10, width=8):
    """A beam right of boresight and below the horizon, so that every wrong sign or origin shows."""
    h = np.minimum(12 * (((DEGREES - skew + 180) % 360 - 180) / 65) ** 2, 25)
    off = (DEGREES - tilt + 180) % 360 - 180
    v = np.minimum(12 * (off / width) ** 2, np.where((off > 0) & (off < 86), 18, 30))
    return h.round(2), v.round(2)


def text(lines):
    return ("\n".join(lines) + "\n").encode()


def msi(h, v, header=("NAME Prova", "FREQUENCY 1800", "GAIN 17 dBi")):
    blocks = [
        [f"{name} 360", *(f"{a} {x:.4f}" for a, x in enumerate(cut))]
        for name, cut in (("HORIZONTAL", h), ("VERTICAL", v))
    ]
    return text([*header, *blocks[0], *blocks[1]])


def adf_cuts(h, v, frequency=1800, polarisation="V/V", value=lambda loss: -loss):
    lines = [f"PATFRE:,{frequency}", "NUMCUT:,2"]
    for name, cut, sense in (("H", h, 1), ("V", v, -1)):
        lines += [f"PATCUT:,{name}", f"POLARI:,{polarisation}", "NUPOIN:,360", "FSTLST:,-179,180"]
        lines += [f"{a},{value(cut[sense * a % 360]):.6f}" for a in range(-179, 181)]
    return lines


def adf(h, v, units="DBI/DBR", gain=17, value=lambda loss: -loss, more=()):
    header = ["REVNUM:,TIA/EIA-804-B", "MODNUM:,Prova", f"GUNITS:,{units}", f"MDGAIN:,{gain}"]
    return text([*header, *adf_cuts(h, v, value=value), *more, "ENDFIL:,EOF"])


def ant(h, v, vertical_rows=360):
    return text(f"{-x:.2f}" for x in [*h, *(v[(row - 90) % 360] for row in range(vertical_rows))])


def edx(h, v, kind=1, elevations=range(90, -91, -1), more_slices=()):
    def value(loss):
        return f"{10 ** (-loss / 20):.7f}" if kind == 1 else f"{-loss:.2f}"

    lines = [f"'Prova, 1', 17.0, {kind}", *(f"{a}, {value(x)}" for a, x in enumerate(h))]
    lines += ["999", f"{1 + len(more_slices)}, {len(elevations)}"]
    for index, cut in enumerate((v, *more_slices)):
        lines += [f"{90 * index},", *(f"{e}, {value(cut[-e % 360])}" for e in elevations)]
    return text(lines)


def zipped(files):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return out.getvalue()


def pafx_files(h, v, frequencies=(1800,)):
    cuts = "".join(
        f"<{tag}s><{tag}><StartAngle>-180</StartAngle><EndAngle>179</EndAngle><Step>1</Step>"
        f"<Gains>{';'.join(f'{-cut[a % 360]:.2f}' for a in range(-180, 180))}</Gains></{tag}></{tag}s>"
        for tag, cut in (("HorizontalPattern", h), ("VerticalPattern", v))
    )
    entries = "".join(
        f"<Pattern><Name>P{f}</Name><MeasurementFrequencyMHz>{f}</MeasurementFrequencyMHz>"
        "<BoresightGain>14.85</BoresightGain><BoresightGainUnit>dBd</BoresightGainUnit>"
        f"<AntennaPatternsEntryName>{f}.pap</AntennaPatternsEntryName></Pattern>"
        for f in frequencies
    )
    return {
        "antenna.paf": f"<AntennaModel><Patterns>{entries}</Patterns></AntennaModel>",
        **{f"{f}.pap": f"<AntennaPatterns>{cuts}</AntennaPatterns>" for f in frequencies},
    }


def pafx(h, v, frequencies=(1800,)):
    return zipped(pafx_files(h, v, frequencies))


def table(h, v, unit="dB", value=lambda loss: loss):
    rows = (f"{a};{value(h[a]):.7f};{value(v[a]):.7f}".replace(".", ",") for a in range(360))
    return text([f"Angolo (°);Orizzontale ({unit});Verticale ({unit})", *rows])


ATOLL_HEADER = ("Name", "Gain (dBi)", "Manufacturer", "Comments", "Pattern", "Pattern Electrical Tilt (°)")


def atoll_cell(h, v):
    cuts = (
        f"{plane} 0 {len(cut)} " + " ".join(f"{a} {x:.2f}" for a, x in enumerate(cut))
        for plane, cut in enumerate((h, v))
    )
    return f"2 {' '.join(cuts)} 0"


def atoll_table(rows, header=ATOLL_HEADER, separator="\t"):
    return text(separator.join(map(str, row)) for row in (header, *rows))


def atoll(h, v):
    return atoll_table([("Prova", 17, "Acme", "", atoll_cell(h, v), "")])


WRITERS = {"msi": msi, "adf": adf, "ant": ant, "edx": edx, "pafx": pafx, "table": table, "atoll": atoll}
