#pragma once

// The constants on which the truth of an error estimate depends. The numbers in brackets are the
// equations of docs/error-estimate.md. Any other constant of goal/ only changes what a search
// costs, which cause it names, or whether it gives an estimate at all. Runs without a goal share
// three more, which stand where those need them: `round_off_floor`, `kCourantNumberOfLayer` and
// `Scheme::followed_angle`.
//
// After a change here, run `scripts/benchmark trust`, also with --media, and
// `scripts/benchmark bars`.

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>

#include "base/range.hpp"

namespace gkdv {

// The distance of two solves: (1) and (2)

/// Two solves can err the same way, so that their distance falls short of the better one's error.
inline constexpr double kSafety = 1.25;
/// The factors that are tried in turn, to make up for a low observed order.
inline constexpr std::array kOrderCorrections{1.0, 1.5, 2.5};
/// Distances that do not fall at all come from the grid or from noise, and not from a low order.
inline constexpr double kMostOrderCorrection = 4;

/// A relative drift d of an exponential scheme comes with an error of at least kErrorPerDrift d. It
/// also changes a wave's speed, which adds kErrorPerDriftAndTime d for each radian that the flux
/// turns it by.
inline constexpr double kErrorPerDrift = 10;
inline constexpr double kErrorPerDriftAndTime = 0.2;
/// A drift within so many round-off floors says nothing of the steps.
inline constexpr double kLeastTellingDrift = 30;

// How the two solves are made to differ, so that (1) holds

/// The steps are planned so that one solve errs this many times more than the other.
inline constexpr double kErrorRatio = 3;
/// A smaller change of the steps, or of the points, is lost in the scatter of the errors.
inline constexpr double kLeastStepRatio = 1.25;
inline constexpr double kLeastPointRatio = 1.15;
/// With fewer steps before an event, two solves may take nearly the same ones, and err alike.
inline constexpr double kLeastStepsToEvent = 8;
/// An error that comes and goes must not slip between the times of comparison.
inline constexpr std::int64_t kLeastIntervals = 5;
/// Waves that fill this part of the domain may radiate a single mode. Its phases in two solves may
/// differ by whole turns at all evenly spread times, so they are also compared at these parts of
/// the run.
inline constexpr double kFillingOccupancy = 0.15;
inline constexpr std::array kUnevenChecks{0.6180339887, 0.8660254038};
/// With a larger relative error, two solves say little about each other.
inline constexpr double kLargestAllowedError = 1e-2;

// The errors that both solves share: (3) to (12)

/// What lies beyond a grid is missing there, and comes back once more through aliasing.
inline constexpr double kAliasing = 2;
/// A wave in the wrong phase errs by twice its height.
inline constexpr double kOppositePhase = 2;
/// An iteration leaves up to this part of its tolerance. Two solves may share that error, since a
/// tighter tolerance need not add a round.
inline constexpr double kLeftByIteration = 0.1;
/// Stiff waves that still turn by more radians than this over the run differ in two solves.
inline constexpr double kVisibleAngle = 8;
/// An exponential step that turns a wave by more radians misses its coupling about as badly as any
/// longer one does.
inline constexpr double kCoupledAngle = 4;
/// If a wave should grow by more e-folds and does not, two solves show less than its error.
inline constexpr double kNotableGrowth = 0.3;
/// A band is unstable if it grows by so many e-folds more than the bulk of the waves.
inline constexpr double kUnstableGrowth = 1;

// The absorbing layer and restarts: (13) and (14)

/// The wider layer is taken to err at most half as much.
inline constexpr double kSafetyOfLayer = 2;
/// Speeds are read once in each radian of the coefficients, within these bounds on the count.
inline constexpr Range kReadingsOfSpeeds{256, 16384};
/// In a band that holds more than this part of the height, the flux has a say in the growth.
inline constexpr double kLinearBand = 1e-3;
/// Of an inherited error, this part is tried as noise. Noise is mostly short waves, which an
/// earlier run hardly has, and a derivative magnifies.
inline constexpr double kShareOfNoise = 0.01;

// Measures, events and blow-up: (16) to (18)

/// Two numbers agree by chance more easily than two fields do, so they get more room.
inline constexpr double kSafetyOfNumbers = 2;
/// Times are nearby within this part of the run, which reaches the comparison before. So many of
/// them are taken on each side.
inline constexpr double kNearby = 0.2;
inline constexpr std::int64_t kNeighbours = 8;
/// The shared errors are tried on the measures at about so many times.
inline constexpr std::size_t kPerturbedTimes = 4;
/// Fits of a blow-up whose changes fall more slowly than this show no limit.
inline constexpr double kSlowestApproach = 0.8;
/// Changes within so many times the difference of two solves show no trend.
inline constexpr double kChangesOfNoise = 2;

// The a priori analysis, which gives the amplitudes

/// A formula's value is rounded in each of its several operations.
inline constexpr double kDataRounding = 8 * std::numeric_limits<double>::epsilon();
/// The bounds of a formula in x may overlook this part of the goal.
inline constexpr double kShareOfStructure = 5e-3;
/// Those of a forcing in time may overlook this part. It is small, since the waves' height is not
/// known yet, and since only its logarithm costs steps.
inline constexpr double kShareOverlooked = 1e-3;
/// A stretch of this many spacings has points of the grid in it.
inline constexpr double kResolvedSpacings = 2;
/// A coefficient is tried at a second value of u or k too. That counts so much, which lets no two
/// terms cancel, and its wavenumber is so many times the typical one.
inline constexpr double kWeightOfSecond = 0.618;
inline constexpr double kHarmonic = 4;
/// Bounds on a spectrum's fall over a quarter of the modes. The slower keeps the sum of the tail
/// finite, and the quicker distrusts a spectrum that seems to end abruptly.
inline constexpr double kSlowestDecay = 0.8;
inline constexpr double kQuickestDecay = 1e-3;
/// Of a wider band, so many evenly spread modes are tried for growth.
inline constexpr std::int64_t kModesTried = 128;
/// Rates that depend on t are read at so many times, and such a flux at the second.
inline constexpr int kTimesTried = 32;
inline constexpr int kProbesOfFlux = 7;
/// So many stretches of time are searched for features of the forcing that are finer than the grid.
inline constexpr std::size_t kMostSearchedStretches = 32;
/// A wave has passed a place of the medium once it has turned by so many radians, and a mode stops
/// following a forcing after the second.
inline constexpr double kRadiansOfExposure = 10;
inline constexpr double kRadiansOfMode = 2;
/// The waves feel a medium's modes up to so many times their wavenumber, and at least so many.
inline constexpr double kFeltWavenumbers = 4;
inline constexpr std::int64_t kLeastFeltModes = 16;
/// A window of the forcing that changes u by less than this part of its size is overlooked.
inline constexpr double kNegligibleWindow = 1e-12;

}  // namespace gkdv
