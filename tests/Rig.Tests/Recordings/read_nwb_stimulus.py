"""Prints the last image, movie and command of an NWB file, in SI units, and the first free live value's changes."""
import json
import sys
from typing import Any

import h5py

found = {}


def visit(name: str, item: Any) -> None:
    kind = item.attrs.get("neurodata_type")
    if kind == "GrayscaleImage":
        found[kind] = item[:].tolist()
    elif kind in ("ImageSeries", "VoltageClampStimulusSeries"):
        found[kind] = (item["data"][:].astype(float) * item["data"].attrs["conversion"]).round(6).tolist()


with h5py.File(sys.argv[1]) as nwb:
    nwb["stimulus"].visititems(visit)
    found["live"] = nwb["stimulus/presentation/live_values/data"][:, 2].tolist()
print(json.dumps(found))
