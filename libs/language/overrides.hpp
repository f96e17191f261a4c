#pragma once

#include "language/syntax.hpp"
#include "model/source.hpp"

namespace orbitau::core {

/// Reads the overrides, in the model's own dialect, and puts them in the place of its statements
/// for the same states. Their texts join the source, so that messages can point into them.
void apply_overrides(const Overrides& overrides, Source& source, Syntax& syntax);
/// The texts that have joined a source.
Overrides overrides_in(const Source& source);

/// Puts the given sizes in the place of those that are written.
void put_sizes(const Sizes& sizes, Dialect dialect, std::vector<Definition>& parameters);

}  // namespace orbitau::core
