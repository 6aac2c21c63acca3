#include "spectral/distributed_transform.hpp"

#include <fftw3-mpi.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <numbers>
#include <span>
#include <stdexcept>
#include <vector>

#include "spectral/fftw_filter.hpp"

namespace gkdv {
namespace {

/// FFTW's choice of blocks for one direction. Input and output differ.
struct Blocks {
  std::ptrdiff_t input = 0, input_start = 0, output = 0, output_start = 0, capacity = 0;

  Blocks(std::int64_t n, MPI_Comm group, int sign, unsigned order) {
    fftw_mpi_init();
    capacity =
        fftw_mpi_local_size_1d(n, group, sign, order, &input, &input_start, &output, &output_start);
  }
};

bool is_composite(std::int64_t n) {
  for (std::int64_t factor = 2; factor * factor <= n; ++factor) {
    if (n % factor == 0) return true;
  }
  return false;
}

/// Modes stay in FFTW's scrambled order, which saves one of three global transposes each way.
class DistributedTransform final : public Transform {
 public:
  DistributedTransform(std::int64_t n, MPI_Comm group, bool measure) : group_(group) {
    MPI_Comm_size(group, &ranks_);
    MPI_Comm_rank(group, &rank_);
    gathered_.resize(kUsuallyReduced * static_cast<std::size_t>(ranks_));

    const Blocks there(n, group, FFTW_FORWARD, FFTW_MPI_SCRAMBLED_OUT);
    const Blocks back(n, group, FFTW_BACKWARD, FFTW_MPI_SCRAMBLED_IN);
    layout_.n = n;
    layout_.first_point = there.input_start;
    layout_.points = static_cast<std::size_t>(there.input);
    layout_.complex_capacity = static_cast<std::size_t>(std::max(there.capacity, back.capacity));
    points_ = ComplexField(layout_.points, layout_.complex_capacity);
    modes_ = ComplexField(static_cast<std::size_t>(there.output), layout_.complex_capacity);

    const unsigned flags = (measure ? FFTW_MEASURE : FFTW_ESTIMATE) | FFTW_DESTROY_INPUT;
    fftw_set_timelimit(kPlanningSeconds);
    forward_.reset(fftw_mpi_plan_dft_1d(n, as_fftw(points_.data()), as_fftw(modes_.data()), group,
                                        FFTW_FORWARD, flags | FFTW_MPI_SCRAMBLED_OUT));
    inverse_.reset(fftw_mpi_plan_dft_1d(n, as_fftw(modes_.data()), as_fftw(points_.data()), group,
                                        FFTW_BACKWARD, flags | FFTW_MPI_SCRAMBLED_IN));
    if (!forward_ || !inverse_) throw std::runtime_error("FFTW-MPI cannot plan a transform");
    find_modes();
  }

  void reduce(std::span<double> sums, std::span<double> maxima) override {
    // Gathering keeps the order of addition fixed, so all ranks take the same branches.
    const std::size_t count = sums.size() + maxima.size();
    gathered_.resize(std::max(gathered_.size(), count * static_cast<std::size_t>(ranks_)));
    double* own = &gathered_[count * static_cast<std::size_t>(rank_)];
    std::ranges::copy(maxima, std::ranges::copy(sums, own).out);
    MPI_Allgather(MPI_IN_PLACE, 0, MPI_DATATYPE_NULL, gathered_.data(), static_cast<int>(count),
                  MPI_DOUBLE, group_);
    std::ranges::fill(sums, 0.0);
    const double* next = gathered_.data();
    for (int rank = 0; rank < ranks_; ++rank) {
      for (double& sum : sums) sum += *next++;
      for (double& maximum : maxima) {
        if (std::isnan(*next) || *next > maximum) maximum = *next;
        ++next;
      }
    }
  }

  void visit_blocks(std::span<const double> block,
                    const std::function<void(std::span<const double>)>& visit) override {
    for (int root = 0; root < ranks_; ++root) {
      if (root == rank_) shown_.assign(block.begin(), block.end());
      int size = static_cast<int>(shown_.size());
      MPI_Bcast(&size, 1, MPI_INT, root, group_);
      shown_.resize(static_cast<std::size_t>(size));
      MPI_Bcast(shown_.data(), size, MPI_DOUBLE, root, group_);
      visit(shown_);
    }
  }

 private:
  static constexpr std::size_t kUsuallyReduced = 32;

  /// FFTW does not document its order, so ask it: mode m of an impulse at point 1 is e^(-2 pi i
  /// m/N).
  void find_modes() {
    const std::int64_t n = layout_.n;
    for (std::size_t i = 0; i < points_.size(); ++i) {
      points_[i] = layout_.first_point + static_cast<std::int64_t>(i) == 1 ? 1 : 0;
    }
    fftw_execute(forward_.get());
    layout_.complex_modes.reserve(modes_.size());
    for (std::size_t i = 0; i < modes_.size(); ++i) {
      const double turns = -std::arg(modes_[i]) / (2 * std::numbers::pi);
      const std::int32_t mode =
          signed_mode((std::llround(turns * static_cast<double>(n)) + n) % n, n);
      layout_.complex_modes.push_back(mode);
      // Even positive and odd negative modes: every rank keeps half of its own, and sends nothing.
      if ((mode >= 0) == (mode % 2 == 0) || self_conjugate(mode)) {
        layout_.modes.push_back(mode);
        kept_.push_back(static_cast<std::uint32_t>(i));
      }
    }
  }

  bool self_conjugate(std::int64_t mode) const { return mode == 0 || 2 * mode == layout_.n; }

  void do_forward(const Field& field, Spectrum& spectrum) override {
    std::copy_n(field.data(), field.size(), points_.data());
    fftw_execute(forward_.get());
    for (std::size_t i = 0; i < kept_.size(); ++i) spectrum[i] = modes_[kept_[i]];
  }

  /// The real part of the series with one mode of each pair, doubled, is the whole series.
  void do_inverse(Spectrum& spectrum, Field& field) override {
    modes_.zero();
    for (std::size_t i = 0; i < kept_.size(); ++i) {
      modes_[kept_[i]] = (self_conjugate(layout_.modes[i]) ? 1.0 : 2.0) * spectrum[i];
    }
    fftw_execute(inverse_.get());
    for (std::size_t i = 0; i < field.size(); ++i) field[i] = points_[i].real();
  }

  std::unique_ptr<Filter> make_filter() override {
    return std::make_unique<FftwFilter>(forward_, inverse_, points_, modes_);
  }

  MPI_Comm group_;
  int ranks_ = 0;
  int rank_ = 0;
  ComplexField points_, modes_;
  FftwPlan forward_, inverse_;
  std::vector<std::uint32_t> kept_;
  std::vector<double> gathered_, shown_;
};

}  // namespace

bool can_distribute(std::int64_t n, MPI_Comm group) {
  if (!is_composite(n)) return false;
  const Blocks there(n, group, FFTW_FORWARD, FFTW_MPI_SCRAMBLED_OUT);
  const Blocks back(n, group, FFTW_BACKWARD, FFTW_MPI_SCRAMBLED_IN);
  int mirrored = static_cast<int>(there.output == back.input && there.input == back.output);
  MPI_Allreduce(MPI_IN_PLACE, &mirrored, 1, MPI_INT, MPI_MIN, group);
  return mirrored != 0;
}

std::shared_ptr<Transform> make_distributed_transform(std::int64_t n, MPI_Comm group,
                                                      bool measure) {
  return std::make_shared<DistributedTransform>(n, group, measure);
}

}  // namespace gkdv
