"""Control charts as drawings: the values, their moving range, EWMA and CUSUM."""

from methods.charts.control.kinds import control_chart, cusum_chart, ewma_chart, moving_range_chart
from methods.charts.control.parts import Marker, Point

__all__ = ["Marker", "Point", "control_chart", "cusum_chart", "ewma_chart", "moving_range_chart"]
