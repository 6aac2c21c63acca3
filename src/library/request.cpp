#include "library/request.hpp"

#include <fftw3.h>

#include <algorithm>
#include <array>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <iterator>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/interruption.hpp"
#include "base/library_lock.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "datafiles/array_files.hpp"
#include "spectral/wisdom.hpp"
#include "store/results_file.hpp"
#include "study/resources.hpp"

namespace gkdv {
namespace {

class GivenArray final : public ArrayFile {
 public:
  explicit GivenArray(const Request::Array& array) : given_{array.values, array.x} {
    if (array.shape.empty() || array.values.empty())
      refuse("u0 is empty or a single number; give its values at the points of a grid");
    arrays_.push_back({std::string(kGivenArray), array.shape});
    if (!array.x.empty()) arrays_.push_back({"x", {std::ssize(array.x)}});
  }

  void read(std::size_t array, std::span<const std::int64_t> start, std::size_t axis,
            std::span<std::complex<double>> values) override {
    const std::vector<std::int64_t>& shape = arrays_[array].shape;
    std::int64_t place = 0;
    std::int64_t stride = 1;
    for (std::size_t i = 0; i < shape.size(); ++i) {
      place = place * shape[i] + start[i];
      if (i > axis) stride *= shape[i];
    }
    for (std::complex<double>& value : values) {
      value = given_.at(array)[static_cast<std::size_t>(place)];
      place += stride;
    }
  }

 private:
  std::array<std::span<const std::complex<double>>, 2> given_;
};

void start_fftw() {
#ifdef GKDV_HAS_FFTW_THREADS
  // Another package of this process may plan in the same FFTW, and knows nothing of our lock.
  fftw_make_planner_thread_safe();
#endif
  load_cached_wisdom();
}

void keep_sources_in_memory(Study& study) {
  double bytes = 0;
  for (const Source& source : study.sources)
    bytes += sizeof(double) * static_cast<double>(source.samples.size);
  check_memory(study, bytes, "take fewer fields, or run it into a file");
  for (Source& source : study.sources) {
    allow_interruption();
    const auto kept =
        std::make_shared<std::vector<double>>(static_cast<std::size_t>(source.samples.size));
    source.samples.read(0, *kept);
    source.samples.read = [kept](std::int64_t first, std::span<double> values) {
      std::copy_n(kept->begin() + first, values.size(), values.begin());
    };
  }
}

}  // namespace

Study read_request(const Request& request) {
  static std::once_flag has_started;
  std::call_once(has_started, start_fftw);

  std::unique_lock<std::recursive_mutex> lock;  // from the first file on, until all are closed
  const auto is_file = [&](const std::filesystem::path& path) {
    if (request.u0 && path.filename() == kGivenArray) return false;
    if (!lock) lock = lock_libraries();
    return true;
  };
  StudyInput input{request.text ? *request.text : read_bytes(request.path, limits::kStudyBytes),
                   request.path, request.overrides,
                   [&](const std::filesystem::path& path, auto run, auto snapshot) {
                     return is_file(path) ? open_snapshot(path, run, snapshot) : std::nullopt;
                   },
                   [&](const std::filesystem::path& path) {
                     return is_file(path) ? open_arrays(path)
                                          : std::make_shared<GivenArray>(request.u0.value());
                   }};
  if (request.u0) input.overrides.push_back(fmt::format("initial.path=\"{}\"", kGivenArray));
  Study study = expand_study(input);
  keep_sources_in_memory(study);
  study.ranks_per_run = 1;
  return study;
}

}  // namespace gkdv
