#include "study/stack.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/library_lock.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"

namespace gkdv {

Stack::Stack(std::shared_ptr<ArrayFile> file, const std::string& dataset,
             std::optional<std::int64_t> axis)
    : file_(std::move(file)), choice_(choose_array(*file_, dataset, axis)) {
  if (points() < 2 || static_cast<double>(points()) * sizeof(double) > limits::kTableBytes)
    refuse("{} has {} along axis {}; a field has 2 to {}", shown(info()),
           counted(static_cast<std::size_t>(points()), "point"), choice_.axis,
           limits::kTableBytes / sizeof(double));
  for (std::size_t i = 0; i < info().shape.size(); ++i)
    fields_ *= i == choice_.axis ? 1 : info().shape[i];
  if (choice_.coordinate) read_coordinate(*choice_.coordinate);
}

void Stack::read_coordinate(std::size_t array) {
  const ArrayInfo& coordinate = file_->arrays()[array];
  const std::vector<std::int64_t>& shape = coordinate.shape;
  std::vector<std::complex<double>> stored(static_cast<std::size_t>(points()));
  file_->read(array, std::vector<std::int64_t>(shape.size()),
              static_cast<std::size_t>(std::ranges::max_element(shape) - shape.begin()), stored);
  std::vector<double> x(stored.size());
  std::ranges::transform(stored, x.begin(),
                         [](std::complex<double> value) { return value.real(); });
  if (const auto oddest = uneven_place(x))
    refuse("{} does not go in even steps (see its element {}); resample the data to an even grid",
           quote(coordinate.name), *oddest);
  is_descending_ = x.back() < x.front();
  grid_.set_grid(x, choice_.is_coordinate_x ? "" : coordinate.name);
  grid_.is_clock = choice_.is_clock;
}

std::vector<std::string> Stack::notes() const {
  std::vector<std::string> notes = choice_.notes;
  if (imaginary_part_ > 0)
    notes.push_back(fmt::format(
        "the data is complex; its imaginary part, at most {:.1e} of its height, is left out",
        imaginary_part_));
  return notes;
}

std::string Stack::describe() const {
  return fmt::format("{} holds {} of {} points along axis {}", shown(info()),
                     counted(static_cast<std::size_t>(fields_), "field"), points(), choice_.axis);
}

std::vector<std::complex<double>> Stack::line(std::int64_t field, std::int64_t first,
                                              std::size_t count) const {
  if (is_descending_) first = points() - first - static_cast<std::int64_t>(count);
  std::vector<std::int64_t> start(info().shape.size(), first);
  std::int64_t rest = field;
  for (std::size_t i = start.size(); i-- > 0;) {
    if (i != choice_.axis) start[i] = std::exchange(rest, rest / info().shape[i]) % info().shape[i];
  }
  std::vector<std::complex<double>> values(count);
  if (count > 0) file_->read(choice_.array, start, choice_.axis, values);
  for (std::size_t i = 0; i < count; ++i) {
    if (!std::isfinite(values[i].real() + values[i].imag()))
      refuse(
          "point {} of field {} is missing or not finite; mend it, or leave the field out of "
          "initial.rows",
          first + static_cast<std::int64_t>(i), field);
  }
  if (is_descending_) std::ranges::reverse(values);
  return values;
}

void Stack::read(std::int64_t field, std::int64_t first, std::span<double> values) const {
  const auto lock = lock_libraries();
  std::ranges::transform(line(field, first, values.size()), values.begin(),
                         [](std::complex<double> value) { return value.real(); });
}

DataTable Stack::table(std::int64_t field) const {
  DataTable table = grid_;
  double imaginary = 0;
  for (const std::complex<double> value : line(field, 0, static_cast<std::size_t>(points()))) {
    table.u.push_back(value.real());
    imaginary = std::max(imaginary, std::abs(value.imag()));
  }
  const auto [least, most] = std::ranges::minmax(table.u);
  if (imaginary > 1e-5 * (most - least) + 1e-14 * std::abs(most))
    refuse(
        "field {} is complex: its imaginary part reaches {:.3g}, and u must be real; save the part "
        "that you mean",
        field, imaginary);
  if (most > least) imaginary_part_ = std::max(imaginary_part_, imaginary / (most - least));
  return table;
}

}  // namespace gkdv
