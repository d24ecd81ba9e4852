"""Writes filter_prototypes.hpp, beside this script, from scipy's analogue low-pass prototypes."""

import pathlib

from scipy import signal

ORDERS = (3, 8, 16)
FAMILIES = {
    "Butterworth": signal.buttap,
    "Chebyshev I": lambda order: signal.cheb1ap(order, 1),
    "Chebyshev II": lambda order: signal.cheb2ap(order, 80),
    "elliptic": lambda order: signal.ellipap(order, 1, 80),
    "Bessel": signal.besselap,
}


def upper_half(roots: list[complex]) -> str:
    kept = [root for root in roots if root.imag > -1e-9]
    return ", ".join(f"{{{root.real + 0:.11g}, {root.imag if root.imag > 1e-9 else 0:.11g}}}" for root in kept)


def main() -> None:
    rows = []
    for name, design in FAMILIES.items():
        for order in ORDERS:
            zeros, poles, gain = design(order)
            rows.append(
                f'    {{"{name} {order}", {gain:.11g}, {{{upper_half(zeros)}}},\n     {{{upper_half(poles)}}}}},\n'
            )
    pathlib.Path(__file__).with_suffix(".hpp").write_text(
        "// Written by filter_prototypes.py. Ripple is 1 dB in the pass band and 80 dB down in the stop band.\n"
        "#pragma once\n\n#include <complex>\n#include <string>\n#include <vector>\n\nnamespace ringdown::test {\n\n"
        "/// An analogue low-pass with its edge at 1 rad/s. Conjugate roots are left out.\n"
        "struct Prototype {\n  std::string name;\n  double gain;\n"
        "  std::vector<std::complex<double>> zeros;\n  std::vector<std::complex<double>> poles;\n};\n\n"
        "// clang-format off\ninline const std::vector<Prototype> prototypes{\n"
        + "".join(rows)
        + "};\n// clang-format on\n\n"
        "}  // namespace ringdown::test\n"
    )


main()
