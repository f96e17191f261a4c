#include "io/series_file.hpp"
#include "model_input.hpp"
#include "support/text.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace orbitau;
  try {
    core::parse_series(fuzz::model_for(size), core::decode_text(fuzz::as_text(data, size), "fuzz"),
                       "fuzz");
  } catch (const core::BadInput&) {
    return 0;
  }
  return 0;
}
