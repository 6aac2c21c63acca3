#pragma once

#include <cstddef>

/// Far above real use. Input beyond them is refused before anything is allocated.
namespace gkdv::limits {

inline constexpr double kRuns = 1e6;
inline constexpr double kPoints = 1 << 28;
inline constexpr double kSteps = 1e12;
inline constexpr double kOutputs = 1e6;  ///< samples or snapshots of one run
inline constexpr double kPeriods = 1e4;
inline constexpr double kExponents = 1e4;    ///< Floquet's, of one run
inline constexpr double kEigenvalues = 1e4;  ///< stored for one exponent
inline constexpr double kResultBytes = 1e14;
inline constexpr double kTerms = 1e5;  ///< of a sum, or elements of a vector
inline constexpr double kDrawn = 1e9;  ///< elements of one parameter's vectors, in all runs
inline constexpr std::size_t kStudyBytes = std::size_t{4} << 20;
inline constexpr std::size_t kTableBytes = std::size_t{512} << 20;
inline constexpr std::size_t kFormulaLength = 4000;
inline constexpr int kNesting = 64;
inline constexpr int kDegree = 64;
inline constexpr std::size_t kParameters = 100;
inline constexpr std::size_t kMeasures = 100;
inline constexpr std::size_t kDefinitions = 100;
inline constexpr std::size_t kStages = 40;  ///< of a tableau
inline constexpr std::size_t kCases = 10000;
inline constexpr std::size_t kNameLength = 100;

/// Beyond any one machine's cores.
inline constexpr std::size_t kThreads = 1024;

}  // namespace gkdv::limits
