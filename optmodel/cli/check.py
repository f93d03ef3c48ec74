"""`optmodel check`"""

from optmodel.cli.options import File, Settings, load_with


def check(file: File, settings: Settings = None) -> None:
    """Validate an instance and show how each input was read, without solving."""
    instance = load_with(file, settings)
    for title, reading in instance.readings.items():
        width = max(map(len, reading), default=0)
        print(title, *(f"  {label:{width}}  {text}" for label, text in reading.items()), "", sep="\n")
    for warning in instance.warnings:
        print(f"Warning: {warning}")
    print(f"{file} is a valid {instance.kind} instance.")
