// A solution whose angles advance does not repeat, but something that determines it does.
#pragma once

#include "simulation/recurrence.hpp"

namespace orbitau::core {

/// In place of a rotation's pivot it has what that gains over the lag. In place of any other angle
/// it has its distance from the rotations, or the sine of that if it keeps growing. These lie near
/// 2 pi, so that their errors count against a turn. It starts a lag later than the record.
Record without_advance(const System& system, const Record& record, double lag);

/// Over the last period, if the equations allow one near it. It is empty if there is none.
std::optional<Vector> advance_over(System& system, const Record& record,
                                   const Recurrence& recurrence);

}  // namespace orbitau::core
