#include "input/text.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <initializer_list>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "model/range.hpp"
#include "store/array_files.hpp"
#include "store/hdf5.hpp"

namespace gkdv {
namespace {

constexpr const char* kAction = "read it";

/// Turns HDF5's failures into bad input: this file is the user's.
template <class Action>
void on_input(const Action& action) {
  try {
    action();
  } catch (const InputError&) {
    throw;
  } catch (const std::runtime_error& error) {
    refuse(
        "the file is damaged, or compressed in a way that this HDF5 lacks ({}); copy or save it "
        "again",
        error.what());
  }
}

double number_attribute(const h5::Handle& object, const char* name, double otherwise) {
  if (!h5::has_attribute(object, name)) return otherwise;
  const h5::Handle attribute(H5Aopen(object.id(), name, H5P_DEFAULT), kAction);
  const h5::Handle space(H5Aget_space(attribute.id()), kAction);
  double value = 0;
  return H5Sget_simple_extent_npoints(space.id()) == 1 &&
                 H5Aread(attribute.id(), H5T_NATIVE_DOUBLE, &value) >= 0
             ? value
             : otherwise;
}

/// The start of an attribute that is text of fixed length.
std::string short_text(const h5::Handle& object, const char* name) {
  if (!h5::has_attribute(object, name)) return "";
  const h5::Handle attribute(H5Aopen(object.id(), name, H5P_DEFAULT), kAction);
  const h5::Handle type(H5Aget_type(attribute.id()), kAction);
  std::string text(std::min<hsize_t>(H5Aget_storage_size(attribute.id()), 200), 0);
  if (text.size() == 200 || H5Tis_variable_str(type.id()) != 0) return "";
  return H5Aread(attribute.id(), type.id(), text.data()) >= 0 ? text : "";
}

/// A type in memory for complex values that h5py, netCDF or MATLAB have stored; none for other
/// types.
h5::Handle complex_type(const h5::Handle& stored) {
  for (const auto& [real, imaginary] : {std::pair("r", "i"), {"real", "imag"}, {"re", "im"}}) {
    if (H5Tget_class(stored.id()) != H5T_COMPOUND || H5Tget_member_index(stored.id(), real) < 0 ||
        H5Tget_member_index(stored.id(), imaginary) < 0)
      continue;
    h5::Handle type(H5Tcreate(H5T_COMPOUND, 2 * sizeof(double)), kAction);
    H5Tinsert(type.id(), real, 0, H5T_NATIVE_DOUBLE);
    H5Tinsert(type.id(), imaginary, sizeof(double), H5T_NATIVE_DOUBLE);
    return type;
  }
  return {};
}

class Hdf5Arrays final : public ArrayFile {
 public:
  Hdf5Arrays(const std::filesystem::path& path, bool is_reversed) : is_reversed_(is_reversed) {
    h5::initialise();
    errno = 0;
    on_input([&] {
      file_ = h5::Handle(H5Fopen(path.c_str(), H5F_ACC_RDONLY, h5::file_access().id()), kAction);
      for (const std::string& name : h5::object_paths(file_)) add(name);
    });
  }

  void read(std::size_t array, std::span<const std::int64_t> start, std::size_t axis,
            std::span<std::complex<double>> values) override {
    on_input([&] {
      if (open_ != array) open(array);
      std::vector<hsize_t> first(start.begin(), start.end()), count(start.size(), 1);
      count[axis] = values.size();
      if (is_reversed_) {
        std::ranges::reverse(first);
        std::ranges::reverse(count);
      }
      const h5::Handle space(H5Dget_space(dataset_.id()), kAction);
      const h5::Handle memory(
          H5Screate_simple(static_cast<int>(count.size()), count.data(), nullptr), kAction);
      h5::check(H5Sselect_hyperslab(space.id(), H5S_SELECT_SET, first.data(), nullptr, count.data(),
                                    nullptr),
                kAction);
      if (complex_.id() >= 0)
        return h5::check(H5Dread(dataset_.id(), complex_.id(), memory.id(), space.id(), H5P_DEFAULT,
                                 values.data()),
                         kAction);
      std::vector<double> reals(values.size());
      h5::check(H5Dread(dataset_.id(), H5T_NATIVE_DOUBLE, memory.id(), space.id(), H5P_DEFAULT,
                        reals.data()),
                kAction);
      // netCDF marks what was never written with its own huge number.
      const auto unpack = [&](double value) {
        return value == missing_[0] || value == missing_[1] || value == 0x1.ep122
                   ? kNoValue
                   : value * scale_ + offset_;
      };
      std::ranges::transform(reals, values.begin(), unpack);
    });
  }

 private:
  void add(const std::string& name) {
    const h5::Handle object(H5Oopen(file_.id(), name.c_str(), H5P_DEFAULT));
    if (object.id() < 0 || H5Iget_type(object.id()) != H5I_DATASET || name.starts_with('#')) return;
    const h5::Handle type(H5Dget_type(object.id()), kAction);
    const H5T_class_t kind = H5Tget_class(type.id());
    if ((kind != H5T_FLOAT && kind != H5T_INTEGER && complex_type(type).id() < 0) ||
        short_text(object, "MATLAB_class").starts_with("char") ||
        short_text(object, "NAME").starts_with("This is a netCDF dimension"))
      return;
    const h5::Handle space(H5Dget_space(object.id()), kAction);
    std::vector<hsize_t> shape(
        static_cast<std::size_t>(std::max(H5Sget_simple_extent_ndims(space.id()), 0)));
    H5Sget_simple_extent_dims(space.id(), shape.data(), nullptr);
    if (is_reversed_) std::ranges::reverse(shape);
    arrays_.push_back({name, {shape.begin(), shape.end()}});
  }

  /// With the packing and the missing values of the CF conventions.
  void open(std::size_t array) {
    const h5::Handle access(H5Pcreate(H5P_DATASET_ACCESS), kAction);
    H5Pset_chunk_cache(access.id(), 10007, std::size_t{64} << 20, 1);
    dataset_ = h5::Handle(H5Dopen2(file_.id(), arrays_[array].name.c_str(), access.id()), kAction);
    complex_ = complex_type(h5::Handle(H5Dget_type(dataset_.id()), kAction));
    scale_ = number_attribute(dataset_, "scale_factor", 1);
    offset_ = number_attribute(dataset_, "add_offset", 0);
    missing_ = {number_attribute(dataset_, "_FillValue", kNoValue),
                number_attribute(dataset_, "missing_value", kNoValue)};
    open_ = array;
  }

  bool is_reversed_;
  h5::Handle file_, dataset_, complex_;
  std::optional<std::size_t> open_;
  double scale_ = 1;
  double offset_ = 0;
  std::array<double, 2> missing_{};
};

}  // namespace

std::shared_ptr<ArrayFile> open_hdf5_arrays(const std::filesystem::path& path,
                                            bool is_from_matlab) {
  return std::make_shared<Hdf5Arrays>(path, is_from_matlab);
}

}  // namespace gkdv
