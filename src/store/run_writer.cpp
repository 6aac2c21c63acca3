#include "store/run_writer.hpp"

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace gkdv {
namespace {

/// Gathered rows are written whole. Past this size, their padding costs more than is saved.
constexpr double kLargestRowBytes = 1 << 20;
constexpr double kMostBytes = 1 << 25;

}  // namespace

RunWriter::RunWriter(const ResultsFile& file, DiskSync& disk)
    : file_(file),
      disk_(disk),
      row_bytes_(static_cast<double>(
          sizeof(double) * (file["fields/u"].row_size() + 2 * file["fields/x"].row_size() +
                            file.series_names().size() * file["series/t"].row_size()))) {}

void RunWriter::begin(std::int64_t run, bool may_gather) {
  gathering_ = may_gather && row_bytes_ <= kLargestRowBytes;
  if (!gathering_ || run != first_ + std::ssize(statuses_) ||
      row_bytes_ * static_cast<double>(statuses_.size()) > kMostBytes)
    flush();
  if (statuses_.empty()) first_ = run;
}

void RunWriter::write(std::string_view path, h5::Dataset::Place place,
                      std::span<const double> values) {
  const h5::Dataset& dataset = file_[path];
  if (!gathering_ || values.empty()) return dataset.write(place, values);
  std::vector<double>& rows = numbers_[&dataset];
  rows.resize((statuses_.size() + 1) * dataset.row_size(), kNoValue);
  const std::size_t start = statuses_.size() * dataset.row_size() + dataset.offset_in_row(place);
  if (start + values.size() > rows.size())
    throw std::runtime_error("/" + std::string(path) + " in the results file has the wrong shape");
  std::ranges::copy(values, rows.data() + start);
}

void RunWriter::write_checksum(std::string_view path, std::uint64_t value) {
  if (!gathering_) return file_[path].write_bits({first_}, {&value, 1});
  checksums_[&file_[path]].push_back(value);
}

void RunWriter::write_warnings(std::string_view warnings) {
  if (!gathering_) return file_["runs/warnings"].write_text(first_, warnings);
  warnings_.emplace_back(warnings);
}

void RunWriter::end(Status status) {
  if (!gathering_) return file_["runs/status"].write_text(first_, name(status));
  if (statuses_.empty()) oldest_ = std::chrono::steady_clock::now();
  statuses_.emplace_back(name(status));
}

void RunWriter::flush_if_old(std::chrono::steady_clock::time_point now) {
  if (!statuses_.empty() && now - oldest_ > std::chrono::milliseconds(800)) flush();
}

void RunWriter::stop_gathering() {
  if (!std::exchange(gathering_, false)) return;
  flush();
  for (auto& [dataset, row] : numbers_)
    dataset->write_flat(static_cast<std::size_t>(first_) * dataset->row_size(),
                        std::exchange(row, {}));
}

void RunWriter::flush() {
  if (statuses_.empty()) return;
  for (auto& [dataset, rows] : numbers_) {
    const std::size_t ended = std::min(rows.size(), statuses_.size() * dataset->row_size());
    dataset->write_flat(static_cast<std::size_t>(first_) * dataset->row_size(),
                        std::span(rows).first(ended));
    rows.erase(rows.begin(), rows.begin() + static_cast<std::ptrdiff_t>(ended));
  }
  for (auto& [dataset, values] : checksums_) {
    dataset->write_bits({first_}, values);
    values.clear();
  }
  file_["runs/warnings"].write_texts(first_, warnings_);
  file_["runs/status"].write_texts(first_, statuses_);
  first_ += std::ssize(statuses_);
  warnings_.clear();
  statuses_.clear();
  disk_.soon();
}

}  // namespace gkdv
