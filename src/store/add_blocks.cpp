// HDF5 cannot change a group so that a kill leaves it whole. So no group that can be reached is
// changed. A new root is built past the end of the file, with links to the old groups, the new
// blocks, and a new view. Once that is on the disk, one small write makes it the file's root.

#include <array>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <map>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "store/add_blocks.hpp"

#include "base/descriptor.hpp"
#include "store/disk_space.hpp"
#include "store/results_file.hpp"

namespace gkdv {
namespace {

namespace fs = std::filesystem;

/// From "HDF5 File Format Specification", sections II.A and III.C: a superblock of version 0, with
/// addresses of 8 bytes, has at this place the address of the root's header, and then 24 bytes that
/// may cache what that header says. Zeros there mean that nothing is cached.
constexpr std::uint64_t kRootAddressPlace = 64;
constexpr std::size_t kRootEntryBytes = 32;

void check_superblock(const Descriptor& file) {
  std::array<std::uint8_t, 16> start{};
  file.read_at(0, std::as_writable_bytes(std::span(start)));
  const bool is_known =
      start[8] == 0 && start[13] == sizeof(std::uint64_t) && start[14] == sizeof(std::uint64_t);
  if (!is_known)
    throw std::runtime_error(
        "the results file has a form that gkdv did not write; go on with the original");
}

void set_root(const Descriptor& file, std::uint64_t address) {
  std::array<std::byte, kRootEntryBytes> entry{};
  for (std::size_t i = 0; i < sizeof address; ++i)
    entry.at(i) = static_cast<std::byte>(address >> (8 * i));
  file.sync();
  file.write_at(kRootAddressPlace, entry);
  file.sync();
}

/// What the new root needs of the old. HDF5 would put new strings beside old ones that it has read,
/// so these are read before the file is opened to write.
struct OldRoot {
  std::map<std::string, std::string> texts;
  std::int64_t version = 0;
  std::vector<std::string> groups;
  std::vector<FieldBlock> blocks;
  bool has_view = false;
  std::int64_t runs = 0;
  FieldLines lines;

  explicit OldRoot(const ResultsFile& file)
      : texts(h5::text_attributes(file.root())),
        version(file.version()),
        blocks(file.blocks()),
        has_view(file.has_view()),
        runs(static_cast<std::int64_t>(file.run_count())),
        lines(file.fields_of(0).lines()) {
    for (const std::string& path : h5::object_paths(file.root())) {
      if (path.find('/') == std::string::npos && path != "." && path != "fields" &&
          path != "blocks")
        groups.push_back(path);
    }
  }
};

/// Returns its address.
std::uint64_t build_root(const h5::Builder& builder, const h5::Handle& file, const OldRoot& old,
                         std::span<const FieldBlock> added) {
  const h5::Handle root(H5Gcreate_anon(file.id(), H5P_DEFAULT, H5P_DEFAULT), builder.action());
  h5::check(H5Oincr_refcount(root.id()), builder.action());
  h5::write_attribute(root, "format_version", old.version);
  for (const auto& [name, text] : old.texts) h5::write_attribute(root, name.c_str(), text);
  const auto link = [&](const std::string& from, const std::string& to) {
    h5::check(
        H5Lcreate_hard(file.id(), from.c_str(), root.id(), to.c_str(), H5P_DEFAULT, H5P_DEFAULT),
        builder.action());
  };
  for (const std::string& group : old.groups) link(group, group);

  builder.group(root, "blocks");
  std::vector<FieldBlock> blocks = old.blocks;
  for (std::size_t i = 0; i < blocks.size(); ++i)
    link(old.has_view ? block_path(i) : "fields", block_path(i));
  for (const FieldBlock& block : added) {
    add_block(builder, root, block_path(blocks.size()), block, old.lines);
    blocks.push_back(block);
  }
  add_view(builder, root, blocks, old.runs, old.lines);
  builder.list_users_of_dimensions();

  hobj_ref_t address = 0;
  h5::check(H5Rcreate(&address, root.id(), ".", H5R_OBJECT, -1), builder.action());
  return address;
}

}  // namespace

void add_blocks(const fs::path& path, std::span<const FieldBlock> added) {
  const OldRoot old{ResultsFile(path)};
  const Descriptor raw(path, O_RDWR);
  check_superblock(raw);

  // HDF5 notes the file's new length before it extends it, and could then not open it after a kill.
  // So the file is extended first, with ample room for the records; HDF5 cuts off the rest.
  constexpr double record_bytes = 1 << 20;
  constexpr double bytes_per_run = 512;
  double more = record_bytes + bytes_per_run * static_cast<double>(old.runs);
  for (const FieldBlock& block : added)
    more += block.bytes(old.lines) +
            2 * sizeof(double) * static_cast<double>(block.points + old.lines.snapshots);
  check_free_space(path, more, true);
  reserve_space(path, fs::file_size(path) + static_cast<std::uintmax_t>(more));

  const h5::Builder builder("make room in '" + path.string() + "'");
  h5::FileToWrite file(h5::open_file(path, H5F_ACC_RDWR, builder.action()), builder.action());
  const std::uint64_t root = build_root(builder, file.handle(), old, added);
  file.close();
  set_root(raw, root);
}

}  // namespace gkdv
