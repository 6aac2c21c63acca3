#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "schemes/catalogue.hpp"

namespace gkdv {

/// Saves values as a line of numbers, or loads them from one. A type lists its members once, for
/// both, in a function `transfer_members(LineArchive&, T&)`.
class LineArchive {
 public:
  LineArchive() = default;
  explicit LineArchive(std::vector<double> saved) : numbers_(std::move(saved)), loads_(true) {}

  bool loads() const { return loads_; }
  const std::vector<double>& numbers() const { return numbers_; }

  template <class... T>
  void operator()(T&... values) {
    (transfer(values), ...);
  }

  void transfer(std::span<double> values) {
    for (double& value : values) transfer(value);
  }

 private:
  void transfer(double& value) {
    if (loads_) {
      value = numbers_.at(next_++);
    } else {
      numbers_.push_back(value);
    }
  }

  void transfer(const Scheme*& scheme) {
    std::string name = scheme != nullptr ? scheme->name : "";
    transfer(name);
    scheme = name.empty() ? nullptr : &find_scheme(name);
  }

  template <class T>
  void transfer(std::optional<T>& value) {
    bool present = value.has_value();
    transfer(present);
    if (present) transfer(value ? *value : value.emplace());
  }

  template <class T>
  void transfer(T& value) {
    if constexpr (std::is_arithmetic_v<T> || std::is_enum_v<T>) {
      auto number = static_cast<double>(static_cast<std::int64_t>(value));
      transfer(number);
      value = static_cast<T>(static_cast<std::int64_t>(number));
    } else if constexpr (requires { value.begin(); }) {
      std::size_t size = value.size();
      transfer(size);
      if constexpr (requires { value.resize(size); }) value.resize(size);
      for (auto& item : value) transfer(item);
    } else {
      transfer_members(*this, value);
    }
  }

  std::vector<double> numbers_;
  std::size_t next_ = 0;
  bool loads_ = false;
};

}  // namespace gkdv
