"""Writes sample files in vendors' formats, and what h5py, neo or NumPy read from them.

`FileSamples.py made FOLDER` writes the samples. `FileSamples.py mcs|open-ephys PATH OUT` reads a real file.
Each NAME.expected.npy holds samples x channels in microvolts.
"""
import json
import sys
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from neo import rawio

STEPS = np.random.default_rng(1).integers(-2000, 2000, (3000, 4))


def by_neo(reader: Any) -> Any:
    reader.parse_header()
    return reader.rescale_signal_raw_to_float(reader.get_analogsignal_chunk(stream_index=0), "float64", stream_index=0)


def by_h5py(path: Path) -> Any:
    with h5py.File(path) as file:
        stream = file["Data/Recording_0/AnalogStream/Stream_0"]
        data = stream["ChannelData"][:].astype(float)
        return np.stack([(data[info["RowIndex"]] - info["ADZero"])
                         * info["ConversionFactor"] * 10.0 ** (info["Exponent"] + 6)
                         for info in np.sort(stream["InfoChannel"][:], order="RowIndex")], axis=1)


def expect(path: Path, microvolts: Any) -> None:
    np.save(f"{path}.expected.npy", microvolts)


def mcs(path: Path, scale: int) -> None:
    text = h5py.string_dtype("ascii")
    fields = [("RowIndex", "i4"), ("Label", text), ("Unit", text), ("Exponent", "i4"), ("ADZero", "i4"),
              ("Tick", "i8"), ("ConversionFactor", "i8")]
    with h5py.File(path, "w") as file:
        file.attrs["McsHdf5ProtocolType"] = np.bytes_("RawData")
        file.create_group("Data/Recording_0/AnalogStream/Stream_0X").attrs["DataSubType"] = np.bytes_("Auxiliary")
        stream = file.create_group("Data/Recording_0/AnalogStream/Stream_0")
        stream.attrs["DataSubType"] = np.bytes_("Electrode")
        stored = (STEPS.T * scale + 7).astype("i4")
        stream.create_dataset("ChannelData", data=stored, chunks=(2, 700), compression="gzip")
        stream["ChannelDataTimeStamps"] = np.array([[500, 0, 999], [110500, 1000, 2999]])
        labels = [(2, "Ref"), (0, "47"), (1, "12"), (3, "87")]
        stream["InfoChannel"] = np.array([(row, label, "V", -12, 7, 100, 59605) for row, label in labels], fields)
    expect(path, by_h5py(path))


def mcs_raw(path: Path, zero: int) -> None:
    lines = ["MC_DataTool binary conversion", "Version 2.6.15", 'MC_REC file = "a.mcd"', "Sample rate = 10000",
             f"ADC zero = {zero}", "El = 0.1042\xb5V/AD", "Streams = El_47;El_12;El_15;El_87", "EOH", ""]
    path.write_bytes("\r\n".join(lines).encode("cp1252") + (STEPS + zero).astype("<u2").tobytes())
    expect(path, by_neo(rawio.RawMCSRawIO(str(path))) if zero else STEPS * 0.1042)


def brw3(path: Path, version: int, inversion: int) -> None:
    raw = (STEPS + 2048).astype("u2")
    with h5py.File(path, "w") as file:
        values = dict(BitDepth=np.uint8(12), MinVolt=-4125.0, MaxVolt=4125.0, NRecFrames=len(raw), SamplingRate=10000.0,
                      SignalInversion=float(inversion))
        for name, value in values.items():
            file[f"3BRecInfo/3BRecVars/{name}"] = [value]
        electrodes = [(1, 1), (1, 2), (2, 1), (64, 64)]
        file["3BRecInfo/3BMeaStreams/Raw/Chs"] = np.array(electrodes, [("Row", "i2"), ("Col", "i2")])
        file["3BData/Raw"] = raw if version == 100 else raw.ravel()
        file["3BData"].attrs["Version"] = version
    expect(path, inversion * (-4125 + raw * (8250 / 4096)))


def brw4(path: Path, dataset: str) -> None:
    raw = (STEPS + 2048).astype("u2")
    limits = dict(MinAnalogValue=-4125, MaxAnalogValue=4125, MinDigitalValue=0, MaxDigitalValue=4096, ScaleFactor=1)
    settings = dict(TimeConverter=dict(FrameRate=10000.0), ValueConverter=limits, MeaPlate=dict(Model="Arena"))
    with h5py.File(path, "w") as file:
        file.create_dataset("ExperimentSettings", data=[json.dumps(settings)], dtype=h5py.string_dtype())
        file["TOC"] = [[0, 1000], [1000, 3000]]
        file["Well_A1/StoredChIdxs"] = np.array([0, 1, 64, 4095], "i4")
        file.create_dataset(f"Well_A1/{dataset}", data=raw.ravel(), chunks=(1000,))
    expect(path, -4125 + raw * (8250 / 4096))


def open_ephys(path: Path) -> None:
    recording = path / "Record Node 101/experiment1/recording1"
    stream, ttl = recording / "continuous/Board-100.Data", recording / "events/Board-100.Data/TTL"
    stream.mkdir(parents=True)
    ttl.mkdir(parents=True)
    STEPS.astype("<i2").tofile(stream / "continuous.dat")
    for folder, numbers in (stream, np.r_[5000:6000, 6100:8100]), (ttl, np.array([5010, 5020, 6050, 7000])):
        np.save(folder / "sample_numbers.npy", numbers)
        np.save(folder / "timestamps.npy", numbers / 10000)
    np.save(ttl / "states.npy", np.array([-3, 1, -1, 2], "i2"))
    channels = [dict(channel_name=f"CH{i + 1}", bit_volts=0.195, units="uV") for i in range(4)]
    structure = {"GUI version": "0.6.7",
                 "continuous": [dict(folder_name="Board-100.Data/", sample_rate=10000, channels=channels)],
                 "events": [dict(folder_name="Board-100.Data/TTL/", channel_name="TTL", sample_rate=10000)],
                 "spikes": []}
    (recording / "structure.oebin").write_text(json.dumps(structure))
    expect(path, by_neo(rawio.OpenEphysBinaryRawIO(str(path))))


def make(folder: Path) -> None:
    mcs(folder / "mcs.h5", 1)
    mcs(folder / "wide.h5", 101)
    mcs_raw(folder / "unsigned.raw", 32768)
    mcs_raw(folder / "signed.raw", 0)
    brw3(folder / "100.brw", 100, 1)
    brw3(folder / "102.brw", 102, -1)
    brw4(folder / "4.brw", "Raw")
    brw4(folder / "sparse.brw", "EventsBasedSparseRaw")
    open_ephys(folder / "open-ephys")
    arrays = dict(rows=STEPS.astype("i2"), columns=STEPS.T.astype(">i4", order="C"),
                  fortran=np.asfortranarray(STEPS / 7))
    for name, array in arrays.items():
        np.save(folder / f"{name}.npy", array)
        expect(folder / f"{name}.npy", array.T if name == "columns" else array)
    np.savetxt(folder / "sweeps.txt", STEPS.T, "%d")
    expect(folder / "sweeps.txt", STEPS)


if sys.argv[1] == "made":
    make(Path(sys.argv[2]))
elif sys.argv[1] == "mcs":
    np.save(sys.argv[3], by_h5py(Path(sys.argv[2])))
else:
    np.save(sys.argv[3], by_neo(rawio.OpenEphysBinaryRawIO(sys.argv[2])))
