#pragma once

// between(a, b) and find.where.

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "study/row_evaluator.hpp"
#include "study/threshold_condition.hpp"
#include "threshold/threshold_search.hpp"

namespace gkdv {

/// What stands in the brackets, if the entry is between(...). Throws InputError if it cannot be.
std::optional<std::string> ends_of_between(const Entry& entry);
/// Refuses find.where without one between(...), and the reverse.
void check_one_is_sought(const Case& its_case, std::span<const SweptAxis> axes);

/// The value of one row that is to be found, with all that follows from it.
class Threshold {
 public:
  /// `row` is complete. `fill_lists` gives another its unswept lists. Throws InputError.
  Threshold(const Study& study, const Row& row, std::shared_ptr<const std::vector<SweptAxis>> axes,
            std::vector<std::size_t> positions, const std::function<void(Row&)>& fill_lists);

  const Range& ends() const { return ends_; }
  /// Of the columns that the value sets. The first is its own.
  const std::vector<std::string>& ids() const { return ids_; }
  /// The row as it would be with this value, and without a threshold.
  Row row_at(const Study& study, const Row& row, double value) const;
  /// The study, the row and the transforms must outlive it.
  ThresholdQuestion question(const Study& study, const Row& row, TransformCache& transforms) const;

 private:
  Row evaluate(const Study& study, const Row& row, double value) const;

  std::shared_ptr<const std::vector<SweptAxis>> axes_;
  std::vector<std::size_t> positions_;
  Range ends_;
  std::set<Key> keys_;  ///< that the value sets
  std::set<std::size_t> parameters_;
  std::vector<std::string> ids_;
};

}  // namespace gkdv
