#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "study/study.hpp"

namespace gkdv {

/// Checkpoints of the searches that are under way. Their size cannot be known when the results file
/// is laid out, so they lie in a folder beside it until the study has ended.
class SearchFiles {
 public:
  explicit SearchFiles(const std::filesystem::path& results)
      : folder_(std::filesystem::path(results).concat(".searches")) {}

  /// Names a rank's part of a search by the run's settings, so that it is found again in an
  /// extended study, and never for another problem.
  static std::string name(const Study& study, const Row& row, int rank_in_group);

  /// A kill leaves the old checkpoint or the new one, whole.
  void save(const std::string& name, std::int64_t run, std::span<const double> numbers) const;
  /// Nothing if there is none, or if it is damaged.
  std::optional<std::vector<double>> load(const std::string& name) const;
  void remove_all() const;
  bool exists() const;

 private:
  std::filesystem::path folder_;
};

}  // namespace gkdv
