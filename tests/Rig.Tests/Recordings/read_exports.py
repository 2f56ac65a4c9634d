"""Reads a recording with neo and its NWB file with h5py, and prints what each holds."""
import json
import sys

import h5py
import neo
import numpy

with h5py.File(sys.argv[2]) as nwb:
    series = nwb["acquisition"][sys.argv[3]]["data"]
    if "electrodes" in series.parent:
        assert len(nwb[series.parent["electrodes"].attrs["table"]]["id"]) == series.shape[1]
    trials = nwb["intervals/trials"]
    signal = neo.io.OpenEphysBinaryIO(sys.argv[1]).read_segment().analogsignals[0]
    print(json.dumps({
        "neo": [float(value) for value in signal.magnitude[-5:, 0]],
        "nwb": [float(value) * series.attrs["conversion"] for value in series[-5:].reshape(5, -1)[:, 0]],
        "rows": [len(signal), len(series)],
        "diameters": list(trials["condition_diameter_um"][:]),
        "onsets": list(trials["onset_time"][:]),
        "spikes": list(nwb["units/spike_times"][:]),
        "spike_counts": numpy.diff(nwb["units/spike_times_index"][:].astype(int), prepend=0).tolist(),
        "animal": nwb["general/subject/subject_id"][()].decode(),
    }))
