#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "formula/number_list.hpp"
#include "study/study.hpp"

namespace gkdv {

/// One key's list. A list of numbers is evaluated for each run, because it may use parameters.
struct SweptAxis {
  Entry entry;
  std::string place;
  std::size_t slot = 0;  ///< in a row's values, or in its parameters
  std::optional<NumberList> numbers;
  std::vector<double> fixed;
  const Draw* draw = nullptr;
  bool is_constant = false;  ///< its numbers use no name
  bool is_sought = false;    ///< its two numbers are the ends of between(a, b)
  bool is_used = false;

  std::size_t size() const {
    return draw != nullptr || is_sought ? 1 : numbers ? numbers->size() : fixed.size();
  }
};

/// Null for a key that has no value.
const SweptAxis* find_axis(std::span<const SweptAxis> axes, Key key);

/// For a value that uses N, where that is left to the search.
[[noreturn]] void refuse_chosen_size();

/// Works out the values of a case's rows, which may use each other. All throws InputError.
class RowEvaluator {
 public:
  /// `blank` is what all rows share. All must outlive it.
  RowEvaluator(const Study& study, std::span<const SweptAxis> axes, const Row& blank,
               double runs_in_study = 1)
      : study_(study),
        axes_(axes),
        blank_(blank),
        runs_in_study_(runs_in_study),
        latest_(axes.size()) {}
  RowEvaluator(const RowEvaluator&) = delete;
  RowEvaluator& operator=(const RowEvaluator&) = delete;

  /// At these positions on the axes. Without a value, one that is sought has that of its lower end.
  const Row& evaluate(std::span<const std::size_t> positions, std::optional<double> sought = {});
  /// These are of the latest row.
  const Lookup& lookup() const { return lookup_; }
  const Range& ends() const { return ends_; }

 private:
  /// A value has not been asked for, is being worked out, or is known.
  enum class Progress { open, busy, known };
  struct Latest {
    std::size_t position = std::string::npos;
    double value = 0;
  };

  double value(std::size_t i);
  std::optional<double> value(Key key);
  double evaluate_axis(const SweptAxis& axis, std::size_t position);
  double evaluate_number(const SweptAxis& axis, std::size_t position);
  std::vector<double> drawn(const SweptAxis& axis);
  std::vector<double> lookup_vector(const std::string& id);
  double lookup_number(const std::string& id);
  double power();

  const Study& study_;
  std::span<const SweptAxis> axes_;
  const Row& blank_;
  double runs_in_study_;
  std::vector<Latest> latest_;  ///< of each axis
  std::span<const std::size_t> positions_;
  std::optional<double> sought_;
  Range ends_;
  std::vector<Progress> progress_;
  Row row_;
  Lookup lookup_{[this](const std::string& id) { return lookup_number(id); },
                 [this](const std::string& id) { return lookup_vector(id); }};
};

}  // namespace gkdv
