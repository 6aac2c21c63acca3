#pragma once

// Where the fields lie. With one block, that is /fields itself. With more, they are /blocks/0,
// /blocks/1 and so on, and /fields is a view of them, by virtual datasets. A block's dimension
// `run` names its runs, and a later block takes a run over from an earlier one.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "store/builder.hpp"
#include "study/extent.hpp"

namespace gkdv {

/// The datasets of a block.
struct FieldArrays {
  h5::Dataset t, x, exact, u;
  std::optional<h5::Dataset> eigenmode;
};

/// One run's fields: a row of each dataset of its block.
struct FieldRow {
  const FieldArrays* block = nullptr;
  std::int64_t row = 0;

  const FieldArrays* operator->() const { return block; }
  std::int64_t points() const { return static_cast<std::int64_t>(block->x.row_size()); }
  FieldLines lines() const {
    return {static_cast<std::int64_t>(block->t.row_size()), block->eigenmode.has_value()};
  }
};

inline std::string block_path(std::size_t number) { return "blocks/" + std::to_string(number); }

/// Its datasets get their place, and are not written.
FieldArrays add_block(const h5::Builder& builder, const h5::Handle& root, const std::string& path,
                      const FieldBlock& block, const FieldLines& lines);

/// Adds /fields as the view of these blocks.
void add_view(const h5::Builder& builder, const h5::Handle& root,
              std::span<const FieldBlock> blocks, std::int64_t runs, const FieldLines& lines);

/// For each run, its block and its row there.
std::vector<std::pair<std::size_t, std::int64_t>> places_of_runs(std::span<const FieldBlock> blocks,
                                                                 std::size_t runs);

}  // namespace gkdv
