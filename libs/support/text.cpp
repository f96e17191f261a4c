#include "support/text.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <optional>
#include <system_error>
#include <vector>

#include "support/errors.hpp"
#include "support/limits.hpp"

namespace orbitau::core {
namespace {

using namespace std::string_view_literals;

std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string input(bytes);
  std::string output(3 * bytes.size() + 4, '\0');
  char* from = input.data();
  char* to = output.data();
  std::size_t from_left = input.size();
  std::size_t to_left = output.size();
  iconv(converter, &from, &from_left, &to, &to_left);
  iconv_close(converter);
  output.resize(output.size() - to_left);
  return from_left == 0 ? std::optional(std::move(output)) : std::nullopt;
}

/// The encoding that a byte-order mark names, or that the zero bytes of ASCII in UTF-16 give away.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  const std::string_view start = bytes.substr(0, 400);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t k = 0; k < start.size(); ++k) zeros[k % 2] += start[k] == '\0' ? 1 : 0;
  if (4 * zeros[1] > start.size()) return "UTF-16LE";
  if (4 * zeros[0] > start.size()) return "UTF-16BE";
  return nullptr;
}

std::string with_plain_line_ends(std::string_view text) {
  while (text.starts_with("\xEF\xBB\xBF")) text.remove_prefix(3);
  if (text.ends_with('\x1A')) text.remove_suffix(1);  // the end-of-file mark of DOS
  std::string plain;
  plain.reserve(text.size());
  for (std::size_t k = 0; k < text.size(); ++k) {
    if (text[k] != '\r') {
      plain += text[k];
      continue;
    }
    const std::string_view rest = text.substr(k + 1, 2);
    if (!rest.starts_with('\n') && rest != "\r\n") plain += '\n';
  }
  return plain;
}

/// Edits, with a swap of neighbours counted as one.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::vector<std::size_t>> cost(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      std::size_t& best = cost[i][j] = i + j;
      if (i == 0 || j == 0) continue;
      best = std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1,
                       cost[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        best = std::min(best, cost[i - 2][j - 2] + 1);
      }
    }
  }
  return cost.back().back();
}

std::string without_digits(std::string_view name) {
  std::string letters(name);
  std::erase_if(letters, [](char each) { return each >= '0' && each <= '9'; });
  return letters;
}

bool is_greek(std::string_view name) {
  constexpr std::string_view alphabet =
      " alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
      "phi chi psi omega ";
  return alphabet.find(" " + without_digits(lower_case(name)) + " ") != std::string_view::npos;
}

/// Whether `written` is more likely a slip for `name` than a name of its own. Names come in
/// families that differ in a digit, or in the first or the last letter: k1 and k2, vmax and kmax,
/// tau and tan. Two letters that have changed places, or one that is doubled, make no such family.
bool is_slip(std::string_view written, std::string_view name, std::size_t edits) {
  constexpr std::size_t shortest_for_one_edit = 4;
  constexpr std::size_t shortest_for_two = 8;
  for (std::string_view* word : {&written, &name})
    word->remove_prefix(std::min(word->find_first_not_of('-'), word->size()));
  if (written == name) return true;
  if (is_greek(written) || without_digits(written) == without_digits(name)) return false;
  if (edits == 1 && std::ranges::is_permutation(written, name)) return true;
  if (written.empty() || name.empty()) return false;
  const bool same_ends = written.front() == name.front() && written.back() == name.back();
  const std::size_t shorter = std::min(written.size(), name.size());
  if (edits == 1 && same_ends &&
      (shorter >= shortest_for_one_edit || written.size() == name.size() + 1))
    return true;
  return shorter >= shortest_for_two &&
         (same_ends ? edits <= 2 : edits == 1 && written.size() != name.size());
}

}  // namespace

std::string read_file(const std::string& path, int most_bytes) {
  const auto fail = [&path] {
    refuse("cannot read {}: {}", path, std::generic_category().message(errno));
  };
  const std::string measure = path + ": the size in bytes";
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"),
                                                             &std::fclose);
  if (!file) fail();
  std::error_code no_size;
  const auto size = std::filesystem::file_size(path, no_size);
  if (!no_size) limits::require(static_cast<double>(size), most_bytes, measure);
  std::string bytes;
  std::array<char, 16384> block;
  while (const std::size_t got = std::fread(block.data(), 1, block.size(), file.get())) {
    bytes.append(block.data(), got);
    limits::require(static_cast<double>(bytes.size()), most_bytes, measure);
  }
  if (std::ferror(file.get()) != 0) fail();
  return bytes;
}

std::string decode_text(std::string_view bytes, const std::string& name) {
  if (std::ranges::all_of(bytes, [](unsigned char byte) { return byte > 0 && byte < 0x80; })) {
    return with_plain_line_ends(bytes);
  }
  const char* wide = wide_encoding(bytes);
  std::optional<std::string> text = to_utf8(bytes, wide != nullptr ? wide : "UTF-8");
  if (!text && wide == nullptr) text = to_utf8(bytes, "WINDOWS-1252");
  if (!text || text->find('\0') != std::string::npos) {
    refuse("{} is not text in UTF-8, UTF-16 or Windows-1252; save it as plain text", name);
  }
  return with_plain_line_ends(*text);
}

char32_t next_character(std::string_view text, int& offset) {
  const auto lead = static_cast<unsigned char>(text[offset++]);
  if (lead < 0x80) return lead;
  const unsigned following = lead >= 0xF0 ? 3 : lead >= 0xE0 ? 2 : 1;
  char32_t character = lead & (0x3FU >> following);
  for (; offset < std::ssize(text); ++offset) {
    const auto byte = static_cast<unsigned char>(text[offset]);
    if ((byte & 0xC0U) != 0x80) break;
    character = character << 6U | (byte & 0x3FU);
  }
  return character;
}

void append_character(std::string& text, char32_t character) {
  const unsigned following = character < 0x80      ? 0
                             : character < 0x800   ? 1
                             : character < 0x10000 ? 2
                                                   : 3;
  const unsigned mark = following == 0 ? 0 : 0xFF80U >> following;
  text += static_cast<char>(mark | character >> (6 * following));
  for (unsigned left = following; left > 0; --left) {
    text += static_cast<char>(0x80U | (character >> (6 * left - 6) & 0x3FU));
  }
}

int character_count(std::string_view text) {
  return static_cast<int>(
      std::ranges::count_if(text, [](unsigned char byte) { return (byte & 0xC0U) != 0x80; }));
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

std::string_view trimmed(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\n");
  if (first == std::string_view::npos) return text.substr(text.size());
  return text.substr(first, text.find_last_not_of(" \t\n") + 1 - first);
}

std::string suggestion(std::string_view name, std::span<const std::string_view> names) {
  constexpr std::size_t longest = 40;
  if (name.size() > longest) return "";
  std::vector<std::string_view> other_cases;
  std::array<std::vector<std::string_view>, 3> by_edits;
  for (const std::string_view other : names) {
    if (other == name || other.size() > name.size() + 2) continue;
    if (lower_case(other) == lower_case(name)) other_cases.push_back(other);
    const std::size_t edits = edit_distance(name, other);
    if (edits < by_edits.size() && is_slip(name, other, edits)) by_edits[edits].push_back(other);
  }
  if (other_cases.size() == 1)
    return formatted("; names are case-sensitive: did you mean '{}'?", other_cases[0]);
  const std::vector<std::string_view>& nearest = by_edits[by_edits[1].empty() ? 2 : 1];
  return nearest.size() == 1 ? formatted("; did you mean '{}'?", nearest[0]) : "";
}

}  // namespace orbitau::core
