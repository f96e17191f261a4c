#include "io/orbit_file.hpp"
#include "model_input.hpp"
#include "support/text.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace orbitau;
  try {
    const core::Model& model = fuzz::model_for(size);
    const core::SavedOrbit saved =
        core::parse_orbit(model, core::decode_text(fuzz::as_text(data, size), "fuzz"), "fuzz");
    core::format_orbit(model, {}, saved.orbit);
  } catch (const core::BadInput&) {
    return 0;
  }
  return 0;
}
