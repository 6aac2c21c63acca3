#include "library/save.hpp"

#include <cstddef>
#include <filesystem>
#include <vector>

#include "base/library_lock.hpp"
#include "ensemble/checkpoints.hpp"
#include "ensemble/file_store.hpp"
#include "ensemble/prepare.hpp"
#include "ensemble/runner.hpp"
#include "ensemble/writing.hpp"
#include "library/request.hpp"
#include "store/create_results.hpp"
#include "store/draft_file.hpp"
#include "store/job_lock.hpp"

namespace gkdv {
namespace {

void write_runs(const SolvedStudy& solved, const Study& study, const ResultsFile& file) {
  const Communicator alone;
  const std::vector<double> no_costs(study.rows.size());
  DiskSync disk(file.path());
  FileStore store(study, file, disk, alone, 0, no_costs);
  for (std::size_t number = 0; number < study.rows.size(); ++number) {
    const SolvedRun* run = solved.run(number);
    if (run == nullptr) continue;
    store.begin(number);
    for (const Snapshot& snapshot : run->outcome.snapshots)
      store.add_snapshot(run->outcome.patch, snapshot.t, snapshot.u);
    store.write_outcome(run->outcome);
  }
  store.writer().flush();
  disk.now();
  TransformCache transforms;
  if (solved.is_complete()) compare_runs(study, alone, transforms, store);
}

void write_results(const SolvedStudy& solved, const Study& study, const DraftFile& draft) {
  draft_results(draft, study, tabulate(study), "gkdv.solve", nullptr,
                solved.runs()["chosen_N"].values);
  const auto file = ResultsFile::for_sole_writer(draft.path());
  write_runs(solved, study, *file);
  write_tables(*file, file->runs(), solved.is_complete());
  file->close_for_writing();
}

}  // namespace

void save_results(const SolvedStudy& solved, const std::filesystem::path& output) {
  const auto libraries = lock_libraries();
  Study study = solved.study();
  study.output = output;
  const std::filesystem::path path = real_path(output);
  JobLock lock(output);
  lock.claim();
  check_output(study, path, JobOptions::Existing::overwrite);
  const DraftFile draft(path);
  write_results(solved, study, draft);
  lock.check_still_held();
  draft.publish();
  remove_stale_checkpoints(path);
}

}  // namespace gkdv
