#pragma once

#include <filesystem>

namespace gkdv {

/// A file that takes the place of a results file once it is whole. No other job has its name.
class DraftFile {
 public:
  explicit DraftFile(std::filesystem::path results);
  /// Removes it, unless it was published.
  ~DraftFile();
  DraftFile(const DraftFile&) = delete;
  DraftFile& operator=(const DraftFile&) = delete;

  const std::filesystem::path& path() const { return path_; }
  const std::filesystem::path& results() const { return results_; }
  void publish() const;

  /// Whether `file` is a draft of `results`, such as a kill leaves.
  static bool is_of(const std::filesystem::path& results, const std::filesystem::path& file);

 private:
  std::filesystem::path results_, path_;
};

}  // namespace gkdv
