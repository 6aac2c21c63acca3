#include "store/run_writer.hpp"

#include "store/streams.hpp"

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace gkdv {
namespace {

/// Gathered rows are written whole. Past this size, their padding costs more than is saved.
constexpr double kLargestRowBytes = 1 << 20;
constexpr double kMostBytes = 1 << 25;

}  // namespace

RunWriter::RunWriter(const ResultsFile& file, DiskSync& disk) : file_(file), disk_(disk) {}

void RunWriter::begin(std::int64_t run, bool may_gather) {
  const FieldRow before = std::exchange(fields_, file_.fields_of(run));
  std::size_t numbers = fields_->u.row_size() + 2 * fields_->x.row_size() +
                        file_.series_ids().size() * file_["series/t"].row_size();
  for (const StabilityRow& row : file_.stability_rows(run)) numbers += row.dataset->row_size();
  const auto row_bytes = static_cast<double>(sizeof(double) * numbers);
  gathering_ = may_gather && row_bytes <= kLargestRowBytes;
  const bool follows = run == first_ + std::ssize(marks_) && fields_.block == before.block &&
                       fields_.row == before.row + 1;
  if (!gathering_ || !follows || row_bytes * static_cast<double>(marks_.size()) > kMostBytes)
    flush();
  if (marks_.empty()) first_ = run;
}

/// A row starts as NaN.
std::span<double> RunWriter::gathered(const h5::Dataset& dataset, std::int64_t row) {
  Gathered& rows = numbers_[&dataset];
  rows.shift = row - first_ - std::ssize(marks_);
  rows.values.resize((marks_.size() + 1) * dataset.row_size(), kNoValue);
  return std::span(rows.values).last(dataset.row_size());
}

void RunWriter::write(const h5::Dataset& dataset, std::int64_t row, std::size_t offset,
                      std::span<const double> values, std::size_t padding) {
  const std::size_t size = dataset.row_size();
  if (padding > size || offset + values.size() + padding > size)
    throw std::runtime_error("the results file has the wrong shape");
  if (gathering_) {
    std::ranges::copy(values, gathered(dataset, row).subspan(offset).begin());
    return;
  }
  const std::size_t start = static_cast<std::size_t>(row) * size + offset;
  dataset.write_flat(start, values);
  Appender appender(dataset);
  appender.go_to(start + values.size());
  appender.add_empty(padding);
  appender.flush();
}

void RunWriter::write_gathered(const h5::Dataset& dataset, Gathered& rows,
                               std::size_t count) const {
  count = std::min(count, rows.values.size());
  if (count == 0) return;
  dataset.write_flat(static_cast<std::size_t>(first_ + rows.shift) * dataset.row_size(),
                     std::span(rows.values).first(count));
  rows.values.erase(rows.values.begin(), rows.values.begin() + static_cast<std::ptrdiff_t>(count));
}

void RunWriter::end(Mark mark) {
  if (marks_.empty()) oldest_ = std::chrono::steady_clock::now();
  marks_.push_back(std::move(mark));
  if (!gathering_) flush();
}

bool RunWriter::is_due(std::chrono::steady_clock::time_point now) const {
  return !marks_.empty() && now - oldest_ > std::chrono::milliseconds(800);
}

void RunWriter::stop_gathering() {
  if (!std::exchange(gathering_, false)) return;
  flush();
  for (auto& [dataset, row] : numbers_) write_gathered(*dataset, row, dataset->row_size());
}

void RunWriter::flush() {
  if (marks_.empty()) return;
  for (auto& [dataset, rows] : numbers_)
    write_gathered(*dataset, rows, marks_.size() * dataset->row_size());
  std::vector<std::uint64_t> of_data, of_row;
  std::vector<std::string> warnings, statuses;
  for (const Mark& mark : marks_) {
    of_data.push_back(mark.data_checksum);
    of_row.push_back(mark.row_checksum);
    warnings.push_back(mark.warnings);
    statuses.emplace_back(name(mark.status));
  }
  file_["commit/data"].write_bits({first_}, of_data);
  file_["commit/row"].write_bits({first_}, of_row);
  file_["runs/warnings"].write_texts(first_, warnings);
  file_["runs/status"].write_texts(first_, statuses);
  first_ += std::ssize(marks_);
  marks_.clear();
  disk_.soon();
}

}  // namespace gkdv
