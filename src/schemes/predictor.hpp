#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "model/model.hpp"

namespace gkdv {

/// The starting guess of an implicit step: the spectrum of the flux at each stage.
///
/// A mode of a travelling or breathing wave is a sum of a few oscillations, so it obeys a short
/// linear recurrence from step to step. The predictor fits one to each mode by least squares
/// (Prony's method). Unlike polynomial extrapolation, this holds when a step spans much of a
/// period. The guess changes the number of iterations alone, not what they converge to.
class Predictor {
 public:
  Predictor(const Model& model, std::size_t stages, bool remembers);

  /// Whether enough steps are known. Until then the guess is f(u) - `speed` u at every stage.
  bool ready() const { return history_.size() > 1 && known_ > history_.size(); }

  /// Fills `current()` with the guess for the step from `u`.
  void guess(const Field& u, Field& work, double speed = 0);

  std::span<Spectrum> current() { return history_.back(); }

  /// Takes `current()`, which now holds the converged spectra, into the history.
  void accept();
  /// The first stage of what was last accepted.
  const Spectrum& latest() const { return history_.front().front(); }
  void forget() { known_ = 0; }

  /// `archive` is one by mode.
  void transfer(const Archive& archive) {
    archive("history", history_);
    archive("kept", kept_);
    archive("known", known_);
  }

 private:
  template <std::size_t Terms>
  void extrapolate();

  const Model& model_;
  std::vector<std::vector<Spectrum>> history_;  ///< newest first; the oldest is overwritten
  Field kept_;                                  ///< the parts of one fit that the next needs
  std::size_t known_ = 0;
};

}  // namespace gkdv
