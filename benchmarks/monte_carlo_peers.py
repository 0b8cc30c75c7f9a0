"""The mass calibration of JCGM 101 (9.3) in Suncal or MetroloPy. Prints the seconds of one run for each line read."""

import sys
import time

TRIALS = 1_000_000


def suncal() -> tuple[float, float]:
    """Its model is built anew, as a request to Messwerk reads one anew."""
    from suncal import Model

    model = Model("y = (m + dm)*(1 + (ra - 1.2)*(1/rw - 1/rr)) - 100000")
    model.var("m").measure(100000).typeb(dist="normal", std=0.05)
    model.var("dm").measure(1.234).typeb(dist="normal", std=0.02)
    for name, value, half_width in (("ra", 1.2, 0.1), ("rw", 8000, 1000), ("rr", 8000, 50)):
        model.var(name).measure(value).typeb(dist="uniform", a=half_width)
    interval = model.monte_carlo(samples=TRIALS).expand("y", shortest=True, conf=0.95)
    return interval.low, interval.high


def metrolopy() -> tuple[float, float]:
    from metrolopy import UniformDist, gummy

    m, dm = gummy(100000, 0.05), gummy(1.234, 0.02)
    ra, rw, rr = (gummy(UniformDist(center=x, half_width=a)) for x, a in ((1.2, 0.1), (8000, 1000), (8000, 50)))
    y = (m + dm) * (1 + (ra - 1.2) * (1 / rw - 1 / rr)) - 100000
    y.p, y.cimethod = 0.95, "shortest"
    y.sim(TRIALS)
    return y.cisim


if __name__ == "__main__":
    run = {"Suncal": suncal, "MetroloPy": metrolopy}[sys.argv[1]]
    for _ in sys.stdin:
        began = time.perf_counter()
        low, high = run()
        print(time.perf_counter() - began, float(low), float(high), flush=True)
