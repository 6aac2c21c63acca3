#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "input/array_file.hpp"
#include "input/data_table.hpp"

namespace gkdv {

/// An array of a file, seen as a stack of fields. Everything here throws InputError.
class Stack {
 public:
  /// What is left out is taken from the file, if it has one reading.
  Stack(std::shared_ptr<ArrayFile> file, const std::string& dataset,
        std::optional<std::int64_t> axis);

  std::int64_t fields() const { return fields_; }
  std::int64_t points() const { return info().shape[axis_]; }
  /// "'u' (200 x 512) holds 200 fields of 512 points along axis 1"
  std::string describe() const;

  /// Real parts. It refuses a value that is not finite.
  void read(std::int64_t field, std::int64_t first, std::span<double> values) const;
  /// With the file's x, if it has one. It also refuses a field that is truly complex.
  DataTable table(std::int64_t field) const;
  /// The largest that `table` has dropped, over its field's height.
  double imaginary_part() const { return imaginary_part_; }

 private:
  const ArrayInfo& info() const { return file_->arrays()[array_]; }
  std::vector<std::complex<double>> line(std::int64_t field, std::int64_t first,
                                         std::size_t count) const;
  void choose_array(const std::string& dataset);
  void choose_axis(std::optional<std::int64_t> axis);
  std::optional<std::size_t> find_x() const;
  void read_x();

  std::shared_ptr<ArrayFile> file_;
  std::size_t array_ = 0;
  std::size_t axis_ = 0;
  std::int64_t fields_ = 1;
  DataTable grid_;
  mutable double imaginary_part_ = 0;
};

}  // namespace gkdv
