#pragma once

#include <array>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "model/model.hpp"
#include "simulation/verdict.hpp"

namespace gkdv {

/// The points of a grid that this rank holds.
struct Patch {
  Grid grid;
  std::int64_t first = 0;
  std::size_t points = 0;

  static Patch of(const Model& model) {
    return {model.grid(), model.first_point(), model.points()};
  }

  std::vector<double> x() const {
    std::vector<double> places(points);
    for (std::size_t i = 0; i < points; ++i)
      places[i] = grid.x(first + static_cast<std::int64_t>(i));
    return places;
  }

  void transfer(const Archive& archive) {
    archive("xmin", grid.xmin);
    archive("xmax", grid.xmax);
    archive("n", grid.n);
    archive("margin", grid.margin);
    archive("first", first);
    archive("points", points);
  }
};

/// Takes each snapshot as it is made.
using SnapshotSink = std::function<void(const Patch& patch, double t, std::span<const double> u)>;

struct Snapshot {
  double t = 0;
  std::vector<double> u;    ///< this rank's part
  std::int64_t points = 0;  ///< of the whole grid at that time

  void transfer(const Archive& archive) {
    archive("t", t);
    archive("u", u);
    archive("points", points);
  }
};

/// A perturbation of a travelling wave, as a function of x.
using Eigenmode = std::function<std::complex<double>(double x)>;

/// The names and descriptions of what is stored of a run's eigenvalues. The first has a value for
/// each exponent, and the others a line.
inline constexpr std::array<std::array<std::string_view, 2>, 4> kEigenvalueArrays{{
    {"floquet", "Floquet exponent"},
    {"real", "real part of an eigenvalue: its rate of growth"},
    {"imag", "imaginary part of an eigenvalue: its frequency in the wave's frame"},
    {"error", "estimated error of an eigenvalue"},
}};

/// Its two lines are stored with the fields.
inline constexpr const char* kEigenmodeArray = "eigenmode";

/// The rows of an array, which need not be equally long.
using Lines = std::vector<std::vector<double>>;

/// All that a run leaves, under the names that the results file uses.
struct Outcome {
  Status status = Status::pending;
  Warnings warnings;
  std::map<std::string, double> cells;
  std::map<std::string, double> settings;             ///< those that a threshold has given
  std::map<std::string, std::vector<double>> series;  ///< samples that were not taken are NaN
  Patch patch;
  std::vector<double> u;                          ///< at the time reached
  std::vector<double> exact;                      ///< there too; empty if none is known
  std::vector<Snapshot> snapshots;                ///< those that no sink has taken
  double clearance = 0;                           ///< of its event; see trigger.hpp
  std::vector<double> excursions;                 ///< likewise
  std::vector<double> event_integrals;            ///< likewise
  std::map<std::string, double> standard_errors;  ///< of the measures that are averages over time
  std::map<std::string, double> distances_from_limit;     ///< likewise
  std::map<std::string, Lines, std::less<>> eigenvalues;  ///< by the names in `kEigenvalueArrays`
  Eigenmode eigenmode;  ///< the most unstable one, if there is any

  /// One of `kEigenvalueArrays`, or `kEigenmodeArray` on the whole grid. Empty if there is none.
  Lines stability_lines(std::string_view name) const {
    if (const auto found = eigenvalues.find(name); found != eigenvalues.end()) return found->second;
    if (name != kEigenmodeArray || !eigenmode) return {};
    Lines parts(2);
    for (std::int64_t point = 0; point < patch.grid.n; ++point) {
      const std::complex<double> value = eigenmode(patch.grid.x(point));
      parts[0].push_back(value.real());
      parts[1].push_back(value.imag());
    }
    return parts;
  }

  bool is_triggered() const {
    return cells.contains("triggered") && cells.at("triggered") != 0 && status == Status::ok;
  }
  double operator[](const std::string& column) const { return cells.at(column); }

  void transfer(const Archive& archive) {
    archive("status", status);
    archive("warnings", warnings);
    archive("cells", cells);
    archive("series", series);
    archive("patch", patch);
    archive("u", u);
    archive("exact", exact);
    archive("snapshots", snapshots);
    archive("clearance", clearance);
    archive("swings", excursions);
    archive("event_integrals", event_integrals);
    archive("standard_errors", standard_errors);
    archive("distances_from_limit", distances_from_limit);
  }
};

}  // namespace gkdv
