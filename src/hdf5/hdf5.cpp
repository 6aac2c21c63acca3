#include "hdf5/hdf5.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/descriptor.hpp"
#include "base/text.hpp"

namespace gkdv::h5 {
namespace {

struct Cause {
  std::string reason;
  bool is_failed_read = false;
};

Cause innermost_error() {
  Cause cause;
  const auto keep_first = [](unsigned depth, const H5E_error2_t* error, void* out) {
    if (depth > 0 || error->desc == nullptr) return herr_t{0};
    const std::string reason = error->desc;
    *static_cast<Cause*>(out) = {reason.substr(0, reason.find_first_of(":\n")),
                                 error->maj_num == H5E_IO && error->min_num == H5E_READERROR};
    return herr_t{0};
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_first, &cause);
  return cause;
}

void write_scalar(const Handle& object, const char* name, hid_t type, const void* value) {
  const Handle space(H5Screate(H5S_SCALAR), name);
  const Handle attribute(H5Acreate2(object.id(), name, type, space.id(), H5P_DEFAULT, H5P_DEFAULT),
                         name);
  check(H5Awrite(attribute.id(), type, value), name);
}

void read_scalar(const Handle& object, const char* name, hid_t type, void* value) {
  const std::string action = fmt::format("read the attribute {}", name);
  const Handle attribute(H5Aopen(object.id(), name, H5P_DEFAULT), action);
  const Handle space(H5Aget_space(attribute.id()), action);
  check(H5Sget_simple_extent_npoints(space.id()) == 1 ? H5Aread(attribute.id(), type, value) : -1,
        action);
}

/// By default HDF5 clears two megabytes for each transfer that converts its values.
hid_t small_buffers() {
  constexpr std::size_t bytes = 1 << 15;
  static const hid_t list = [] {
    const hid_t made = H5Pcreate(H5P_DATASET_XFER);  // it lasts as long as the library
    check(H5Pset_buffer(made, bytes, nullptr, nullptr), "start HDF5");
    return made;
  }();
  return list;
}

}  // namespace

void initialise() {
  // After a failed write, HDF5's own clean-up at exit tries the write again, and crashes.
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

void check(std::int64_t result, std::string_view action) {
  if (result >= 0) return;
  const int code = errno;
  if (code == ENOSPC || code == EDQUOT || code == EFBIG || code == EIO || code == ESTALE)
    throw DiskFailure(action, code);
  const auto [reason, is_failed_read] = innermost_error();
  // Where HDF5 2 cannot open a file it looks for plugins, which changes errno.
  if (is_failed_read) throw DiskFailure(action, EIO);
  throw std::runtime_error(fmt::format("cannot {}: {}", action, reason));
}

bool has_signature(const std::filesystem::path& path) {
  constexpr std::string_view signature = "\x89HDF\r\n\x1a\n";
  std::array<char, signature.size()> start{};
  const Descriptor file(path, O_RDONLY);
  if (!file.is_open() || pread(file.get(), start.data(), start.size(), 0) < 0)
    throw DiskFailure("read '" + path.string() + "'", errno);
  return signature == std::string_view(start.data(), start.size());
}

Handle file_access() {
  Handle list(H5Pcreate(H5P_FILE_ACCESS), "start HDF5");
  check(H5Pset_file_locking(list.id(), false, true), "turn off HDF5's locks");
  check(H5Pset_sieve_buf_size(list.id(), 0), "turn off HDF5's buffer");
  // HDF5 2 prefers a newer form, whose root add_blocks cannot replace with one write.
  check(H5Pset_libver_bounds(list.id(), H5F_LIBVER_EARLIEST, H5F_LIBVER_LATEST),
        "choose HDF5's file format");
  return list;
}

Handle open_file(const std::filesystem::path& path, unsigned mode, std::string_view action) {
  const Handle access = file_access();
  // This is the default driver under another name, since it logs nothing. So HDF5 does not share
  // the file with h5py in this process, whose locking flags would have to be the same.
  if (mode == H5F_ACC_RDONLY)
    check(H5Pset_fapl_log(access.id(), nullptr, 0, 0), "choose HDF5's driver");
  return {H5Fopen(path.c_str(), mode, access.id()), action};
}

std::vector<std::string> object_paths(const Handle& file) {
  std::vector<std::string> paths{"."};
  const auto add = [](hid_t, const char* path, const H5L_info_t*, void* out) {
    static_cast<std::vector<std::string>*>(out)->emplace_back(path);
    return herr_t{0};
  };
  check(H5Lvisit(file.id(), H5_INDEX_NAME, H5_ITER_INC, add, &paths), "list the results file");
  return paths;
}

std::uint64_t header_bytes(const Handle& object) {
#if H5_VERSION_GE(1, 12, 0)
  H5O_native_info_t info{};
  check(H5Oget_native_info(object.id(), &info, H5O_NATIVE_INFO_HDR), "read a header");
#else
  H5O_info_t info{};
  check(H5Oget_info2(object.id(), &info, H5O_INFO_HDR), "read a header");
#endif
  return info.hdr.space.mesg;
}

Handle text_type() {
  Handle type(H5Tcopy(H5T_C_S1), "make a text type");
  H5Tset_size(type.id(), H5T_VARIABLE);
  H5Tset_cset(type.id(), H5T_CSET_UTF8);
  return type;
}

void write_attribute(const Handle& object, const char* name, const std::string& value) {
  const char* text = value.c_str();
  write_scalar(object, name, text_type().id(), static_cast<const void*>(&text));
}

void write_attribute(const Handle& object, const char* name, std::int64_t value) {
  write_scalar(object, name, H5T_NATIVE_INT64, &value);
}

void write_attribute(const Handle& object, const char* name, std::span<const std::uint32_t> values,
                     hid_t type) {
  const hsize_t size = values.size();
  const Handle space(H5Screate_simple(1, &size, nullptr), name);
  const Handle attribute(H5Acreate2(object.id(), name, type, space.id(), H5P_DEFAULT, H5P_DEFAULT),
                         name);
  check(H5Awrite(attribute.id(), H5T_NATIVE_UINT32, values.data()), name);
}

bool has_attribute(const Handle& object, const char* name) {
  const htri_t exists = H5Aexists(object.id(), name);
  check(exists, fmt::format("look for the attribute {}", name));
  return exists > 0;
}

std::string read_text_attribute(const Handle& object, const char* name) {
  char* text = nullptr;
  read_scalar(object, name, text_type().id(), static_cast<void*>(&text));
  const std::unique_ptr<char, decltype(&H5free_memory)> owner(text, H5free_memory);
  return text != nullptr ? text : "";
}

std::int64_t read_integer_attribute(const Handle& object, const char* name) {
  std::int64_t value = 0;
  read_scalar(object, name, H5T_NATIVE_INT64, &value);
  return value;
}

std::map<std::string, std::string> text_attributes(const Handle& object) {
  std::map<std::string, std::string> texts;
  const auto add = [](hid_t owner, const char* name, const H5A_info_t*, void* out) {
    const Handle attribute(H5Aopen(owner, name, H5P_DEFAULT));
    const htri_t is_text = H5Tis_variable_str(Handle(H5Aget_type(attribute.id())).id());
    if (is_text > 0) static_cast<decltype(texts)*>(out)->try_emplace(name);
    return herr_t{is_text < 0 ? -1 : 0};
  };
  check(H5Aiterate2(object.id(), H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, add, &texts),
        "list the attributes");
  for (auto& [name, text] : texts) text = read_text_attribute(object, name.c_str());
  return texts;
}

Dataset::Dataset(Handle handle, std::string path)
    : handle_(std::move(handle)),
      space_(H5Dget_space(handle_.id()), path),
      type_(H5Dget_type(handle_.id()), path),
      path_(std::move(path)),
      shape_(static_cast<std::size_t>(std::max(H5Sget_simple_extent_ndims(space_.id()), 0))) {
  if (shape_.size() > Corner().size()) throw std::runtime_error(path_ + " has the wrong shape");
  H5Sget_simple_extent_dims(space_.id(), shape_.data(), nullptr);
}

std::size_t Dataset::row_size() const {
  std::size_t size = 1;
  for (std::size_t i = 1; i < shape_.size(); ++i) size *= shape_[i];
  return size;
}

void Dataset::transfer(Place place, std::size_t count, hid_t type, const void* from,
                       void* to) const {
  if (count == 0) return;
  Corner start{};
  Corner extent{1, 1, 1};
  if (place.size() != shape_.size()) throw std::runtime_error(path_ + " has the wrong shape");
  std::ranges::copy(place, start.begin());
  extent.at(place.size() - 1) = count;
  transfer_block(start, extent, type, from, to);
}

void Dataset::transfer_flat(std::size_t first, std::size_t count, const double* from,
                            double* to) const {
  for (std::size_t done = 0; done < count;) {
    // The largest box that starts here: one place in the outer dimensions, and all of the inner.
    Corner start{};
    Corner extent{};
    std::size_t stride = shape_.at(0) * row_size();
    std::size_t taken = 0;
    if (first + count > stride) throw std::runtime_error(path_ + " has the wrong shape");
    for (std::size_t i = 0; i < shape_.size(); ++i) {
      stride /= shape_[i];
      start.at(i) = (first + done) / stride % shape_[i];
      extent.at(i) = taken > 0 ? shape_[i] : 1;
      if (taken > 0 || (first + done) % stride != 0 || count - done < stride) continue;
      extent.at(i) = std::min<hsize_t>((count - done) / stride, shape_[i] - start.at(i));
      taken = extent.at(i) * stride;
    }
    transfer_block(start, extent, H5T_NATIVE_DOUBLE, from != nullptr ? from + done : nullptr,
                   to != nullptr ? to + done : nullptr);
    done += taken;
  }
}

void Dataset::transfer_block(const Corner& start, const Corner& extent, hid_t type,
                             const void* from, void* to) const {
  const Handle memory(H5Screate_simple(static_cast<int>(shape_.size()), extent.data(), nullptr),
                      path_);
  check(H5Sselect_hyperslab(space_.id(), H5S_SELECT_SET, start.data(), nullptr, extent.data(),
                            nullptr),
        path_);
  errno = 0;
  const herr_t result =
      to != nullptr ? H5Dread(handle_.id(), type, memory.id(), space_.id(), small_buffers(), to)
                    : H5Dwrite(parallel_.id() >= 0 ? parallel_.id() : handle_.id(), type,
                               memory.id(), space_.id(), small_buffers(), from);
  if (result < 0) check(result, (to != nullptr ? "read " : "write ") + path_);
}

std::vector<std::uint64_t> Dataset::read_bits(Place place, std::size_t count) const {
  std::vector<std::uint64_t> values(count);
  transfer(place, count, H5T_NATIVE_UINT64, nullptr, values.data());
  return values;
}

void Dataset::write_all_bits(std::span<const std::uint64_t> values) const {
  Corner extent{};
  std::ranges::copy(shape_, extent.begin());
  transfer_block({}, extent, H5T_NATIVE_UINT64, values.data(), nullptr);
}

std::vector<std::uint64_t> Dataset::read_all_bits() const {
  std::vector<std::uint64_t> values(shape_.at(0) * row_size());
  Corner extent{};
  std::ranges::copy(shape_, extent.begin());
  transfer_block({}, extent, H5T_NATIVE_UINT64, nullptr, values.data());
  return values;
}

const Dataset::Flags& Dataset::flags() const {
  if (!flags_.words.empty()) return flags_;
  const std::string list = read_text_attribute(handle_, "flag_meanings");
  const auto words = split(list, ' ');
  return flags_ = {{words.begin(), words.end()}, has_attribute(handle_, "flag_masks")};
}

std::uint32_t Dataset::encode(std::string_view text) const {
  const auto& [words, masks] = flags();
  if (masks && text.empty()) return 0;
  std::uint32_t code = 0;
  for (const std::string_view word : split(text.empty() ? "none" : text, ' ')) {
    const auto found = std::ranges::find(words, word);
    if (found == words.end())
      throw std::runtime_error(fmt::format("{} has no code for '{}'", path_, word));
    const auto number = static_cast<std::uint32_t>(found - words.begin());
    code |= masks ? 1U << number : number;
  }
  return code;
}

std::string Dataset::decode(std::uint32_t code) const {
  const auto& [words, masks] = flags();
  std::vector<std::string> meant;
  for (std::size_t i = 0; i < std::min<std::size_t>(words.size(), 32); ++i) {
    if ((masks ? (code >> i & 1) != 0 : code == i) && words[i] != "none") meant.push_back(words[i]);
  }
  return join(meant, " ");
}

void Dataset::write_text(std::int64_t row, std::string_view text) const {
  write_texts(row, std::array{std::string(text)});
}

void Dataset::write_texts(std::int64_t first, std::span<const std::string> texts) const {
  std::vector<std::uint32_t> codes(texts.size());
  std::ranges::transform(texts, codes.begin(),
                         [&](const std::string& text) { return encode(text); });
  if (H5Tget_size(type_.id()) > 1)
    return transfer({first}, codes.size(), H5T_NATIVE_UINT32, codes.data(), nullptr);
  // HDF5 converts no integer to an enumeration, so a byte goes as it is.
  const std::vector<std::uint8_t> bytes(codes.begin(), codes.end());
  transfer({first}, bytes.size(), type_.id(), bytes.data(), nullptr);
}

void Dataset::write_strings(std::span<const char* const> texts) const {
  transfer({0}, texts.size(), type_.id(), static_cast<const void*>(texts.data()), nullptr);
}

void Dataset::visit_texts(const std::function<void(std::size_t, std::string_view)>& visit) const {
  const std::size_t rows = shape_.at(0);
  if (type_class() != H5T_STRING) {
    std::vector<std::uint32_t> codes(rows);
    transfer({0}, rows, H5T_NATIVE_UINT32, nullptr, codes.data());
    for (std::size_t row = 0; row < rows; ++row) visit(row, decode(codes[row]));
    return;
  }
  constexpr std::size_t block = 4096;
  for (std::size_t first = 0; first < rows; first += block) {
    std::vector<char*> texts(std::min(block, rows - first));
    transfer({static_cast<std::int64_t>(first)}, texts.size(), text_type().id(), nullptr,
             static_cast<void*>(texts.data()));
    for (std::size_t i = 0; i < texts.size(); ++i) {
      const std::unique_ptr<char, decltype(&H5free_memory)> text(texts[i], H5free_memory);
      visit(first + i, text ? text.get() : "");
    }
  }
}

}  // namespace gkdv::h5
