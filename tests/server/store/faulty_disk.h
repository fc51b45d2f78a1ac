// A file system for SQLite that passes through to the real one, fails on demand, and remembers
// what each file held at its last sync. One may exist at a time.
#pragma once

#include <atomic>
#include <filesystem>
#include <functional>

namespace invsort::server {

struct FaultyDisk {
  static constexpr const char* kName = "faulty";

  FaultyDisk();
  ~FaultyDisk();

  // Writes to `copy` what a power cut would leave of the database at `path`.
  static void CutPower(const std::filesystem::path& path, const std::filesystem::path& copy);

  std::atomic<bool> full = false;
  std::atomic<bool> failing_syncs = false;
  std::atomic<int> writes = 0;
  std::atomic<int> syncs = 0;
  std::function<void()> before_sync;
};

}  // namespace invsort::server
