#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "ensemble/communicator.hpp"
#include "store/search_files.hpp"

namespace gkdv {

/// Saves and restores one run's search. Each rank of the group keeps its own part, and every call
/// is collective.
class SearchKeeper {
 public:
  SearchKeeper(const std::filesystem::path& results, const Study& study, std::int32_t run,
               const Communicator& group)
      : files_(results), study_(study), run_(run), group_(group) {}

  void save(Search& search) const {
    LineArchive archive;
    double work = search.work();
    archive(work);
    search.transfer(archive);
    group_.agree([&] { files_.save(name(), run_, archive.numbers()); });
  }

  /// False unless all ranks have their part of the same moment.
  bool restore(Search& search) const {
    auto numbers = files_.exists() ? files_.load(name()) : std::nullopt;
    std::vector<double> first{numbers ? numbers->front() : -1};
    group_.broadcast(first);
    if (group_.any(numbers && numbers->front() == first[0] ? 0 : 1) != 0 || !numbers) return false;
    LineArchive archive(std::move(*numbers));
    archive(first[0]);
    search.transfer(archive);
    return true;
  }

 private:
  std::string name() const {
    return SearchFiles::name(study_, study_.rows[static_cast<std::size_t>(run_)], group_.rank());
  }

  SearchFiles files_;
  const Study& study_;
  std::int32_t run_;
  const Communicator& group_;
};

}  // namespace gkdv
