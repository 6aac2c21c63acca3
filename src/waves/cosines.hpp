#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "base/field.hpp"

namespace gkdv {

/// The Fourier coefficients of a function that is even about the grid's first point. They are real,
/// and there are N / 2 + 1.
using Cosines = std::vector<double>;

std::int64_t points_of(const Cosines& wave);
/// Cut off, or padded with zeros.
Cosines on_points(Cosines wave, std::int64_t points);

Field values_of(const Cosines& wave);
Cosines cosines_of(const Field& values);

double scalar_product(const std::vector<double>& a, const std::vector<double>& b);
/// The mean of the product of the two functions.
double mean_product(const Cosines& a, const Cosines& b);
double root_mean_square(const Cosines& wave);
/// `a` = `keep` a + `factor` b
void blend(Cosines& a, double keep, double factor, const Cosines& b);

double largest_size_in(std::span<const double> values);
/// The last quarter of the spectrum over its peak.
double tail_of(const Cosines& wave);
/// The size of a wave's values near half its period, over its largest.
double cut_off_of(std::span<const double> values);

/// The weights with which the coefficients add up to the wave's crest minus its trough.
std::vector<double> weights_of_height(const Cosines& wave);
double height_of(const Cosines& wave);

}  // namespace gkdv
