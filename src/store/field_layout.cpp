#include "store/field_layout.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace gkdv {
namespace {

/// `properties(name, shape)` gives those of each dataset.
template <class Properties>
FieldArrays add_arrays(const h5::Builder& builder, const h5::Handle& group, const h5::Dataset& run,
                       const FieldLines& lines, std::int64_t points, const Properties& properties) {
  const h5::Dataset snapshot = builder.scale(group, "snapshot", lines.snapshots);
  const h5::Dataset point = builder.scale(group, "point", points);
  const auto add = [&](const std::string& name, const h5::Builder::Dimensions& dimensions,
                       const char* description) {
    std::vector<hsize_t> shape;
    for (const h5::Dataset* dimension : dimensions) shape.push_back(dimension->shape()[0]);
    return builder.array(group, name, H5T_IEEE_F64LE, dimensions, description,
                         properties(name, shape));
  };
  FieldArrays arrays{add("t", {&run, &snapshot}, "time"), add("x", {&run, &point}, "position"),
                     add("exact", {&run, &point}, "exact solution at T"),
                     add("u", {&run, &snapshot, &point}, "solution")};
  h5::write_attribute(arrays.u.handle(), "coordinates", "t x");
  if (lines.has_eigenmode) {
    const h5::Dataset part = builder.scale(group, "part", 2);
    arrays.eigenmode = add(kEigenmodeArray, {&run, &part, &point},
                           "real and imaginary part of the most unstable mode");
  }
  return arrays;
}

/// Selects these rising rows, each as far as `shape` says.
void select_rows(const h5::Handle& space, std::span<const hsize_t> rows,
                 std::vector<hsize_t> shape) {
  H5Sselect_none(space.id());
  std::vector<hsize_t> start(shape.size());
  for (std::size_t first = 0, end = 0; first < rows.size(); first = end) {
    while (end < rows.size() && rows[end] - rows[first] == end - first) ++end;
    start[0] = rows[first];
    shape[0] = end - first;
    h5::check(H5Sselect_hyperslab(space.id(), H5S_SELECT_OR, start.data(), nullptr, shape.data(),
                                  nullptr),
              "select a block's runs");
  }
}

}  // namespace

FieldArrays add_block(const h5::Builder& builder, const h5::Handle& root, const std::string& path,
                      const FieldBlock& block, const FieldLines& lines) {
  const h5::Handle group = builder.group(root, path);
  return add_arrays(builder, group, builder.scale(group, "run", block.runs), lines, block.points,
                    [&](const std::string&, const std::vector<hsize_t>&) {
                      return builder.properties(H5T_IEEE_F64LE, h5::Fill::never);
                    });
}

void add_view(const h5::Builder& builder, const h5::Handle& root,
              std::span<const FieldBlock> blocks, std::int64_t runs, const FieldLines& lines) {
  std::vector<std::vector<hsize_t>> its_runs(blocks.size()), its_rows(blocks.size());
  for (hsize_t run = 0;
       const auto& [block, row] : places_of_runs(blocks, static_cast<std::size_t>(runs))) {
    its_runs[block].push_back(run++);
    its_rows[block].push_back(static_cast<hsize_t>(row));
  }
  const auto mapped = [&](const std::string& name, const std::vector<hsize_t>& shape) {
    h5::Handle list(H5Pcreate(H5P_DATASET_CREATE), builder.action());
    H5Pset_fill_value(list.id(), H5T_NATIVE_DOUBLE, &kNoValue);
    for (std::size_t i = 0; i < blocks.size(); ++i) {
      if (its_runs[i].empty()) continue;
      std::vector<hsize_t> of_block = shape;
      of_block.front() = blocks[i].runs.size();
      if (name != "t") of_block.back() = static_cast<hsize_t>(blocks[i].points);
      const h5::Handle to = builder.space(shape), from = builder.space(of_block);
      select_rows(to, its_runs[i], of_block);
      select_rows(from, its_rows[i], of_block);
      const std::string source = "/" + block_path(i) + "/" + name;
      h5::check(H5Pset_virtual(list.id(), to.id(), ".", source.c_str(), from.id()),
                builder.action());
    }
    return list;
  };
  const h5::Handle group = builder.group(root, "fields");
  add_arrays(builder, group, builder.scale(group, "run", runs), lines,
             std::ranges::max_element(blocks, {}, &FieldBlock::points)->points, mapped);
}

std::vector<std::pair<std::size_t, std::int64_t>> places_of_runs(std::span<const FieldBlock> blocks,
                                                                 std::size_t runs) {
  std::vector<std::pair<std::size_t, std::int64_t>> places(runs);
  for (std::size_t i = 0; i < blocks.size(); ++i) {
    for (std::int64_t row = 0; const std::uint64_t run : blocks[i].runs)
      places.at(run) = {i, row++};
  }
  return places;
}

}  // namespace gkdv
