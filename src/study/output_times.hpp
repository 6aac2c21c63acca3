#pragma once

#include <string>
#include <vector>

#include "formula/number_list.hpp"
#include "study/study.hpp"

namespace gkdv {

/// A case's output.times: one list for each run, which may use T and the parameters.
class OutputTimes {
 public:
  /// Throws InputError, as does `fill`.
  OutputTimes(Study& study, const Case& its_case, const Entry& entry);

  const std::vector<std::string>& names() const { return names_; }
  /// Gives a row that is otherwise complete its times and their number.
  void fill(Row& row);

 private:
  Study& study_;
  Key key_;
  std::string place_;
  NumberList list_;
  std::vector<std::string> names_;
  std::vector<double> inputs_;  ///< the values behind `latest_`
  double latest_ = 0;
};

}  // namespace gkdv
