// An array of states as a picture of space against time.
#pragma once

#include "plot/figure.hpp"
#include "report/arrays.hpp"

namespace orbitau::report {

/// The array of the state that the options choose, or without a choice the first, if it has more
/// members than there are colours for curves.
std::optional<NameArray> shown_field(const std::vector<std::string>& states,
                                     const PlotOptions& options);

/// Draws one panel. The series needs two times or more.
void draw_field(Figure& figure, const TimeSeries& series, const NameArray& array);

}  // namespace orbitau::report
