#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "base/field.hpp"

namespace gkdv {

/// Numbers by name: what a checkpoint holds.
using Entries = std::map<std::string, std::vector<double>, std::less<>>;

/// Ends the name of a function on the grid. Other ranks can take those over, unlike other arrays.
inline constexpr std::string_view kOnGrid = "@grid";

/// Saves values to entries or loads them, to the bit. A type lists its members once, for both, in
/// `transfer(const Archive&)`. A value that the entries lack stays as it is, so the names stay when
/// members are renamed: old checkpoints have them.
class Archive {
 public:
  enum class Direction { save, load };

  Archive(Entries& entries, Direction direction) : entries_(&entries), direction_(direction) {}

  bool loads() const { return direction_ == Direction::load; }
  bool has(std::string_view name) const { return entries_->contains(path(name)); }

  /// The same entries, with all names under `name`.
  Archive under(std::string_view name) const {
    Archive inner = *this;
    inner.prefix_ = path(name) + '.';
    return inner;
  }

  template <class T>
  void operator()(std::string_view name, T& value) const {
    if constexpr (std::is_same_v<T, double>) {
      numbers(name, {&value, 1});
    } else if constexpr (std::is_integral_v<T> || std::is_enum_v<T>) {
      auto number = static_cast<double>(static_cast<std::int64_t>(value));
      numbers(name, {&number, 1});
      value = static_cast<T>(static_cast<std::int64_t>(number));
    } else {
      value.transfer(under(name));
    }
  }

  template <std::size_t Size>
  void operator()(std::string_view name, std::array<double, Size>& values) const {
    numbers(name, values);
  }
  void operator()(std::string_view name, Field& values) const { numbers(name, values.values()); }
  void operator()(std::string_view name, Spectrum& values) const {
    numbers(name, {reinterpret_cast<double*>(values.data()), 2 * values.size()});
  }
  /// False if there is none to load.
  bool on_grid(std::string_view name, Field& values) const {
    return numbers(std::string(name) + std::string(kOnGrid), values.values());
  }

  template <class T>
  void operator()(std::string_view name, std::optional<T>& value) const {
    bool is_set = value.has_value();
    under(name)("is_set", is_set);
    if (is_set) (*this)(name, value ? *value : value.emplace());
  }

  template <class T>
  void operator()(std::string_view name, std::vector<T>& items) const {
    std::size_t size = items.size();
    under(name)("size", size);
    items.resize(size);
    if constexpr (std::is_same_v<T, double>) {
      numbers(name, items);
    } else {
      for (std::size_t i = 0; i < size; ++i) under(name)(std::to_string(i), items[i]);
    }
  }

  template <class T>
  void operator()(std::string_view name, std::map<std::string, T>& items) const {
    const Archive inner = under(name);
    const std::size_t start = inner.prefix_.size();
    for (auto entry = entries_->lower_bound(inner.prefix_);
         loads() && entry != entries_->end() && entry->first.starts_with(inner.prefix_); ++entry)
      items.try_emplace(
          swap_dots(entry->first.substr(start, entry->first.find('.', start) - start)));
    for (auto& [key, item] : items) inner(swap_dots(key), item);
  }

  /// What another archive has saved.
  void operator()(std::string_view name, Entries& saved) const {
    const std::string prefix = under(name).prefix_;
    if (!loads()) {
      for (const auto& [key, values] : saved) (*entries_)[prefix + key] = values;
      return;
    }
    saved.clear();
    for (auto entry = entries_->lower_bound(prefix);
         entry != entries_->end() && entry->first.starts_with(prefix); ++entry)
      saved[entry->first.substr(prefix.size())] = entry->second;
  }

  void operator()(std::string_view name, std::string& text) const {
    std::vector<double> letters(text.begin(), text.end());
    (*this)(name, letters);
    text.clear();
    for (const double letter : letters) text += static_cast<char>(letter);
  }

  /// Loads as many as there are. False if there is no such entry.
  bool numbers(std::string_view name, std::span<double> values) const {
    if (!loads()) {
      (*entries_)[path(name)].assign(values.begin(), values.end());
      return true;
    }
    const auto found = entries_->find(path(name));
    if (found == entries_->end()) return false;
    std::copy_n(found->second.begin(), std::min(found->second.size(), values.size()),
                values.begin());
    return true;
  }

 private:
  /// A dot ends the key of a map, so one within it is written as a colon, and read back.
  static std::string swap_dots(std::string key) {
    for (char& c : key) c = c == '.' ? ':' : c == ':' ? '.' : c;
    return key;
  }

  std::string path(std::string_view name) const { return prefix_ + std::string(name); }

  Entries* entries_;
  Direction direction_;
  std::string prefix_;
};

}  // namespace gkdv
