// That this compiles shows that the binding knows every field of the public structs.
#include "python/fields.hpp"

#include "support.hpp"

TEST_SUITE_BEGIN("fields");

TEST_CASE("a struct's names and references come in the same order") {
  orbitau::NearHopf near{"tau", 0.5};
  CHECK(orbitau::python::field_names<orbitau::NearHopf>() ==
        std::vector<std::string>{"parameter", "value"});
  CHECK(&std::get<1>(orbitau::python::Fields<orbitau::NearHopf>::of(near)) == &near.value);
}

TEST_SUITE_END();
