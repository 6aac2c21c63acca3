#include "store/builder.hpp"

#include <hdf5_hl.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <numeric>
#include <span>
#include <string>
#include <vector>

#include "model/range.hpp"
#include "store/streams.hpp"

namespace gkdv::h5 {

Handle Builder::group(const Handle& parent, const std::string& name) const {
  return {H5Gcreate2(parent.id(), name.c_str(), H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT), action_};
}

Handle Builder::properties(hid_t type, Fill fill) const {
  Handle list(H5Pcreate(H5P_DATASET_CREATE), action_);
  H5Pset_alloc_time(list.id(), H5D_ALLOC_TIME_EARLY);
  H5Pset_fill_time(list.id(), fill == Fill::now ? H5D_FILL_TIME_ALLOC : H5D_FILL_TIME_NEVER);
  if (H5Tget_class(type) == H5T_FLOAT) H5Pset_fill_value(list.id(), H5T_NATIVE_DOUBLE, &kNoValue);
  return list;
}

Handle Builder::space(const std::vector<hsize_t>& shape) const {
  return {H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr), action_};
}

Dataset Builder::dataset(const Handle& parent, const std::string& name, hid_t type,
                         const std::vector<hsize_t>& shape, const Handle& properties) const {
  return {Handle(H5Dcreate2(parent.id(), name.c_str(), type, space(shape).id(), H5P_DEFAULT,
                            properties.id(), H5P_DEFAULT),
                 action_),
          name};
}

Dataset Builder::empty_scale(const Handle& parent, const std::string& name,
                             std::size_t size) const {
  Dataset created =
      dataset(parent, name, H5T_STD_I64LE, {size}, properties(H5T_STD_I64LE, Fill::never));
  check(H5DSset_scale(created.handle().id(), name.c_str()), action_);
  return created;
}

Dataset Builder::scale(const Handle& parent, const std::string& name,
                       std::span<const std::uint64_t> numbers) const {
  Dataset created = empty_scale(parent, name, numbers.size());
  created.write_bits({0}, numbers);
  return created;
}

Dataset Builder::scale(const Handle& parent, const std::string& name, std::int64_t size) const {
  Dataset created = empty_scale(parent, name, static_cast<std::size_t>(size));
  std::vector<std::uint64_t> numbers;
  for (std::int64_t first = 0; first < size; first += std::ssize(numbers)) {
    numbers.resize(std::min(static_cast<std::size_t>(size - first), kStretch));
    std::iota(numbers.begin(), numbers.end(), first);
    created.write_bits({first}, numbers);
  }
  return created;
}

Dataset Builder::array(const Handle& parent, const std::string& name, hid_t type,
                       const Dimensions& dimensions, const std::string& description,
                       const Handle& properties) const {
  std::vector<hsize_t> shape;
  for (const Dataset* dimension : dimensions) shape.push_back(dimension->shape()[0]);
  Dataset created = dataset(parent, name, type, shape, properties);
  for (unsigned i = 0; i < dimensions.size(); ++i)
    check(H5DSattach_scale(created.handle().id(), dimensions[i]->handle().id(), i), action_);
  write_attribute(created.handle(), "long_name", description);
  return created;
}

}  // namespace gkdv::h5
