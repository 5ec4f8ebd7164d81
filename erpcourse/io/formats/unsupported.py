"""What to say about the files that cannot be read."""

from __future__ import annotations

from pathlib import Path

from .base import CONTINUOUS

_VIA_MNE = "Open it in MNE, and give the epochs or averages to from_mne."
ADVICE = {
    (".bdf", ".edf", ".gdf", ".cnt", ".xdf"): CONTINUOUS,
    (".raw", ".cdt", ".nxe"): f"This amplifier's format is not supported. {_VIA_MNE}",
    (".eeg", ".seg", ".avg", ".dat"): (
        "This is binary data with no header. A BrainVision export needs its .vhdr beside it. "
        "From Neuroscan or another program, export the averages as text."
    ),
    (".fdt",): "This is the data of an EEGLAB dataset. Read its .set file.",
    (".study",): "An EEGLAB study holds no data. Read its .set files with a pattern.",
    (
        ".xls",
        ".ods",
        ".xlsb",
        ".numbers",
    ): "This kind of workbook is not supported. Save it as .xlsx.",
    (".zip", ".gz", ".7z", ".bz2", ".xz", ".rar", ".tar"): "This is an archive. Unpack it first.",
    (".sef",): "Cartool's binary format is not supported. Export it as .eph.",
    (".fsg", ".foc"): "BESA's binary format is not supported. Export it as .avr or .mul.",
    (".npy", ".npz"): "This is a NumPy file. Load it yourself, and give the array to ERPs.",
    (".h5", ".hdf5", ".pkl", ".rds", ".rdata", ".sav", ".parquet"): (
        "This format is not supported. Save it as CSV, or give a DataFrame to from_frame."
    ),
}


def not_text(path: Path) -> ValueError:
    """Return the error for a binary file that no format takes."""
    unknown = (
        "This is not a text table, nor has it the ending of a supported format: .fif, .set, .erp, "
        ".vhdr, .mat, .GND, .GRP, .avr, .mul, .ep, .eph or .xlsx."
    )
    ending = path.suffix.lower()
    return ValueError(next((text for ends, text in ADVICE.items() if ending in ends), unknown))


def refuse_folder(path: Path) -> None:
    """Explain a recording that is a folder, which would otherwise be "no file"."""
    if path.suffix.lower() == ".mff" and path.is_dir():
        raise ValueError(
            f"{path} is an EGI .mff folder, which is not supported. Open averages with "
            "mne.read_evokeds_mff and give them to from_mne; cut a recording into epochs first."
        )
