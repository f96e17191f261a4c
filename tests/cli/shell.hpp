#pragma once

#include <sys/wait.h>

#include <nlohmann/json.hpp>

#include "io/output_file.hpp"
#include "support.hpp"
#include "support/text.hpp"

namespace orbitau::core::test {

/// Runs command lines in a scratch folder, with the program on the path.
class Shell {
 public:
  int run(const std::string& command) {
    const std::string folder = std::filesystem::path(ORBITAU_PROGRAM).parent_path();
    const int status =
        std::system(formatted("cd '{}' && PATH='{}':$PATH && {{ {}\n}} > .out 2> .err",
                              scratch_.path(), folder, command)
                        .c_str());
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
  }
  nlohmann::json json(const std::string& command, int status = 0) {
    REQUIRE_MESSAGE(run(command + " --json") == status, command, file(".err"));
    return nlohmann::json::parse(file(".out"));
  }
  [[nodiscard]] std::string file(const std::string& name) const {
    return read_file(scratch_.path(name), 1 << 26);
  }
  void write(const std::string& name, const std::string& content) const {
    write_file(scratch_.path(name), content);
  }

 private:
  Scratch scratch_;
};

}  // namespace orbitau::core::test
