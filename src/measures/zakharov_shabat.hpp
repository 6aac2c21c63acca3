#pragma once

// The solitons and breathers of focusing mKdV: the zeros of Jost's function a. 2 zeta = i sqrt(c)
// is a soliton, and the pair 2 zeta = +-alpha + i beta a breather.
//
// The change of arg a around a box counts the zeros within it. Boxes are split until each has one,
// which is then polished. As a(-conj zeta) = conj a(zeta), half the way around suffices for a box
// that lies about the imaginary axis, and a single zero in such a box is a soliton.

#include <algorithm>
#include <complex>
#include <cstddef>
#include <vector>

#include "base/range.hpp"
#include "measures/jost.hpp"

namespace gkdv {

class ZakharovShabat {
 public:
  struct Eigenvalue {
    std::complex<double> zeta;
    double doubt = 0;
    double sign = 1;  ///< of a soliton
  };
  struct Waves {
    std::vector<Eigenvalue> sure;  ///< by falling Im zeta
    double unsure = 0;             ///< how many more there may be
  };

  /// `potential` must outlive it.
  ZakharovShabat(const Potential& potential, std::size_t modes);

  /// `series` is what the potential has taken. False if the zeros cannot be counted.
  bool solve(const FourierSeries& series);
  const Waves& solitons() const { return solitons_; }
  const Waves& breathers() const { return breathers_; }

 private:
  struct Box {
    Range real, imaginary;  ///< with `real.least` 0 it lies about the imaginary axis
    bool is_on_axis() const { return real.least == 0; }
    double size() const { return std::max(real.width(), imaginary.width()); }
  };
  /// log a at a point, and its derivative.
  struct Node {
    std::complex<double> zeta, log, slope;
  };
  /// The integrals of d log a and of zeta d log a.
  struct Winding {
    std::complex<double> change, moment;
  };
  struct Zeros {
    int count = 0;
    std::complex<double> sum;  ///< roughly, and only off the axis
  };

  void find_stops(const FourierSeries& series);
  Node node_at(std::complex<double> zeta) const;
  void follow(const Node& from, const Node& to, Winding& winding) const;
  void follow_edge(Node& from, std::complex<double> to, Winding& winding) const;
  Zeros zeros_in(const Box& box) const;
  bool find(const Box& box, const Zeros& zeros);
  bool split(const Box& box, const Zeros& zeros);
  bool polish_breather(const Box& box, std::complex<double> zeta);
  double polish_soliton(const Range& range) const;
  void add_solitons(const Box& box, int count, double eta, double rounding);
  void add(Waves& waves, Eigenvalue found) const;

  const Potential& potential_;
  JostSolver jost_;
  std::vector<double> stops_;  ///< the real parts at which a level edge must be read
  Waves solitons_, breathers_;
};

}  // namespace gkdv
