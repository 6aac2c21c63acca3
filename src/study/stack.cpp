#include "study/stack.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "input/limits.hpp"
#include "input/text.hpp"

namespace gkdv {
namespace {

std::string shown(const ArrayInfo& array) {
  std::vector<std::string> lengths;
  lengths.reserve(array.shape.size());
  for (const std::int64_t length : array.shape) lengths.push_back(std::to_string(length));
  return fmt::format("{} ({})", array.name.empty() ? "the array" : quote(array.name),
                     lengths.empty() ? "one number" : join(lengths, " x "));
}

std::string listed(const ArrayFile& file) {
  std::vector<std::string> all;
  for (const ArrayInfo& array : file.arrays()) {
    if (all.size() <= 20) all.push_back(all.size() < 20 ? shown(array) : "...");
  }
  return all.empty() ? "no array of numbers" : join(all, ", ");
}

bool is_line(const ArrayInfo& array) {
  return array.size() > 1 && static_cast<double>(std::ranges::max(array.shape)) == array.size();
}

std::string last_name(const ArrayInfo& array) {
  return lower(array.name.substr(array.name.rfind('/') + 1));
}

bool names_x(const std::string& name) {
  return name == "x" || name == "xx" || name == "x-coordinate";
}

bool is_coordinate(const ArrayInfo& array) {
  const std::string name = last_name(array);
  return is_line(array) &&
         (names_x(name) || has_word("t tt time times member run", name) || name == "t-coordinate");
}

}  // namespace

Stack::Stack(std::shared_ptr<ArrayFile> file, const std::string& dataset,
             std::optional<std::int64_t> axis)
    : file_(std::move(file)) {
  choose_array(dataset);
  if (!(info().size() >= 2 && info().size() < 1e18))
    refuse("{} is no field; give one of at least 2 points", shown(info()));
  choose_axis(axis);
  if (points() < 2 || static_cast<double>(points()) * sizeof(double) > limits::kTableBytes)
    refuse("{} has {} along axis {}; a field has 2 to {}", shown(info()),
           counted(static_cast<std::size_t>(points()), "point"), axis_,
           limits::kTableBytes / sizeof(double));
  for (std::size_t i = 0; i < info().shape.size(); ++i) fields_ *= i == axis_ ? 1 : info().shape[i];
  read_x();
}

void Stack::choose_array(const std::string& dataset) {
  std::vector<std::size_t> found;
  for (std::size_t i = 0; i < file_->arrays().size(); ++i) {
    const ArrayInfo& array = file_->arrays()[i];
    const bool fits =
        dataset.empty() ? file_->arrays().size() == 1 || (array.size() > 1 && !is_coordinate(array))
                        : dataset == array.name || dataset == "/" + array.name;
    if (fits) found.push_back(i);
  }
  if (found.size() != 1)
    refuse("{}the file holds {}; name one with initial.dataset",
           dataset.empty() ? "" : "there is no " + quote(dataset) + ": ", listed(*file_));
  array_ = found[0];
}

void Stack::choose_axis(std::optional<std::int64_t> axis) {
  const std::vector<std::int64_t>& shape = info().shape;
  if (axis) {
    if (*axis < -std::ssize(shape) || *axis >= std::ssize(shape))
      refuse("{} has no axis {}; set initial.axis to one from 0 to {}", shown(info()), *axis,
             shape.size() - 1);
    axis_ = static_cast<std::size_t>((*axis + std::ssize(shape)) % std::ssize(shape));
    return;
  }
  for (axis_ = shape.size() - 1; shape[axis_] == 1;) --axis_;
  const std::optional<std::size_t> x = find_x();
  const auto length = static_cast<std::int64_t>(x ? file_->arrays()[*x].size() : 0);
  if (const auto other = std::ranges::find(shape, length);
      length != points() && other != shape.end())
    refuse("the file holds {}, so x seems to run along axis {}, and not the last; set initial.axis",
           listed(*file_), other - shape.begin());
}

std::optional<std::size_t> Stack::find_x() const {
  const auto folder = [](const ArrayInfo& array) {
    return array.name.substr(0, array.name.rfind('/') + 1);
  };
  for (std::size_t i = 0; i < file_->arrays().size(); ++i) {
    const ArrayInfo& array = file_->arrays()[i];
    if (i != array_ && names_x(last_name(array)) && is_line(array) &&
        folder(array) == folder(info()))
      return i;
  }
  return std::nullopt;
}

void Stack::read_x() {
  const std::optional<std::size_t> array = find_x();
  if (!array || file_->arrays()[*array].size() != static_cast<double>(points())) return;
  const std::vector<std::int64_t>& shape = file_->arrays()[*array].shape;
  std::vector<std::complex<double>> x(static_cast<std::size_t>(points()));
  file_->read(*array, std::vector<std::int64_t>(shape.size()),
              static_cast<std::size_t>(std::ranges::max_element(shape) - shape.begin()), x);
  grid_.first_x = x[0].real();
  grid_.spacing = (x.back() - x[0]).real() / static_cast<double>(x.size() - 1);
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (!(std::abs(x[i] - x[0] - grid_.spacing * static_cast<double>(i)) < 0.02 * grid_.spacing))
      refuse(
          "the file's x does not rise in even steps (see its element {}); resample the data to an "
          "even grid",
          i);
  }
}

std::string Stack::describe() const {
  return fmt::format("{} holds {} of {} points along axis {}", shown(info()),
                     counted(static_cast<std::size_t>(fields_), "field"), points(), axis_);
}

std::vector<std::complex<double>> Stack::line(std::int64_t field, std::int64_t first,
                                              std::size_t count) const {
  std::vector<std::int64_t> start(info().shape.size(), first);
  std::int64_t rest = field;
  for (std::size_t i = start.size(); i-- > 0;) {
    if (i != axis_) start[i] = std::exchange(rest, rest / info().shape[i]) % info().shape[i];
  }
  std::vector<std::complex<double>> values(count);
  if (count > 0) file_->read(array_, start, axis_, values);
  for (std::size_t i = 0; i < count; ++i) {
    if (!std::isfinite(values[i].real() + values[i].imag()))
      refuse(
          "point {} of field {} is missing or not finite; mend it, or leave the field out of "
          "initial.rows",
          first + static_cast<std::int64_t>(i), field);
  }
  return values;
}

void Stack::read(std::int64_t field, std::int64_t first, std::span<double> values) const {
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
