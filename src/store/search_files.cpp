#include "store/search_files.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <ios>
#include <optional>
#include <span>
#include <string>
#include <system_error>
#include <vector>

#include "store/descriptor.hpp"
#include "store/provenance.hpp"
#include "study/checksum.hpp"

namespace gkdv {
namespace {

namespace fs = std::filesystem;

std::uint64_t checksum_of(std::span<const double> numbers) {
  Checksum checksum(numbers.size());
  checksum.add(0, numbers);
  return checksum.value();
}

}  // namespace

std::string SearchFiles::name(const Study& study, const Row& row, int rank_in_group) {
  // Another version would search otherwise, so it starts afresh.
  static const std::string program = [] {
    std::string text;
    for (const auto& [key, value] : provenance())
      text += key == "version" || key == "commit" ? value : "";
    return text +
           std::to_string(result_cells().size() + Simulation::scalar_names().size() + kSeriesCount);
  }();
  std::string settings =
      fmt::format("{} {} {}", program, study.ranks_per_run, row.dt_group != kNone);
  for (const Option& option : kOptions) {
    if (option.use == Use::whole_study || option.type == Type::path || !row.has(option.key()))
      continue;
    settings += option.is_text() ? fmt::format(" {}={}", option.path, study.text(row, option.key()))
                                 : fmt::format(" {}={}", option.path, row[option.key()]);
  }
  for (std::size_t slot = 0; slot < row.parameters.size(); ++slot) {
    if (!std::isnan(row.parameters[slot]))
      settings += fmt::format(" {}={}", study.parameters[slot].name, row.parameters[slot]);
  }
  settings += study.text(row, "initial.path"_key);

  return fmt::format("{:016x}-{}.search",
                     checksum_of(std::vector<double>(settings.begin(), settings.end())),
                     rank_in_group);
}

void SearchFiles::save(const std::string& name, std::int64_t run,
                       std::span<const double> numbers) const {
  std::error_code failure;
  fs::create_directory(folder_, failure);
  const fs::path draft = folder_ / fmt::format("{}.{}.tmp", name, run);
  const std::uint64_t checksum = checksum_of(numbers);
  std::ofstream file(draft, std::ios::binary);
  file.write(reinterpret_cast<const char*>(&checksum), sizeof checksum);
  file.write(reinterpret_cast<const char*>(numbers.data()),
             static_cast<std::streamsize>(numbers.size_bytes()));
  file.close();
  if (!file) throw DiskFailure("write '" + draft.string() + "'", errno);
  Descriptor(draft, O_RDWR).sync();
  fs::rename(draft, folder_ / name);
}

std::optional<std::vector<double>> SearchFiles::load(const std::string& name) const {
  std::error_code failure;
  const std::uintmax_t bytes = fs::file_size(folder_ / name, failure);
  if (failure || bytes < 2 * sizeof(double)) return std::nullopt;
  std::uint64_t checksum = 0;
  std::vector<double> numbers(bytes / sizeof(double) - 1);
  std::ifstream file(folder_ / name, std::ios::binary);
  file.read(reinterpret_cast<char*>(&checksum), sizeof checksum);
  file.read(reinterpret_cast<char*>(numbers.data()),
            static_cast<std::streamsize>(numbers.size() * sizeof(double)));
  if (!file || checksum != checksum_of(numbers)) return std::nullopt;
  return numbers;
}

bool SearchFiles::exists() const {
  std::error_code ignored;
  return fs::is_directory(folder_, ignored);
}

void SearchFiles::remove_all() const {
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder_, ignored)) {
    if (entry.path().filename().string().find(".search") != std::string::npos)
      fs::remove(entry.path(), ignored);
  }
  if (exists()) fs::remove(folder_, ignored);
}

}  // namespace gkdv
