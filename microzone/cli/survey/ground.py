"""`psi`: amplification from a description of the ground."""

from typing import Annotated

import typer

from microzone.cli import console


def psi(
    f1_hz: Annotated[float, typer.Option(help="Frequency of the first peak.")],
    gmax: Annotated[float, typer.Option(help="Height of that peak of the Fourier amplification.")],
    as_json: console.JsonFlag = False,
) -> None:
    """Amplification of PSI over seismic bedrock."""
    from microzone.measure.psi import psi_from_peak

    console.show_rows([{"psi_amplification": psi_from_peak(f1_hz, gmax)}], as_json=as_json)
