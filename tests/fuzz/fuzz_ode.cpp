#include "model_input.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace orbitau;
  fuzz::check_model(fuzz::as_text(data, size), core::Dialect::xppaut);
  return 0;
}
