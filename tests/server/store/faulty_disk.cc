#include "tests/server/store/faulty_disk.h"

#include <sqlite3.h>

#include <fstream>
#include <string>

namespace invsort::server {
namespace {

// Kept in the bytes that follow the real file system's own object.
struct Extra {
  sqlite3_io_methods methods;
  const sqlite3_io_methods* real;
  const char* name;
};

FaultyDisk* disk = nullptr;
sqlite3_vfs* real_vfs = nullptr;
sqlite3_vfs faulty_vfs;

Extra& ExtraOf(sqlite3_file* file) {
  return *reinterpret_cast<Extra*>(reinterpret_cast<char*>(file) + real_vfs->szOsFile);
}

int Write(sqlite3_file* file, const void* bytes, int size, sqlite3_int64 offset) {
  if (disk->full) return SQLITE_FULL;
  ++disk->writes;
  return ExtraOf(file).real->xWrite(file, bytes, size, offset);
}

int Sync(sqlite3_file* file, int /*flags*/) {
  if (disk->before_sync) disk->before_sync();
  if (disk->failing_syncs) return SQLITE_IOERR_FSYNC;
  ++disk->syncs;
  const Extra& extra = ExtraOf(file);
  sqlite3_int64 size = 0;
  extra.real->xFileSize(file, &size);
  std::string bytes(size, '\0');
  for (sqlite3_int64 at = 0; at < size; at += 4096) {
    extra.real->xRead(file, &bytes[at], std::min<int>(4096, size - at), at);
  }
  std::ofstream(std::string(extra.name) + ".synced", std::ios::binary) << bytes;
  return SQLITE_OK;
}

int Open(sqlite3_vfs* /*vfs*/, const char* name, sqlite3_file* file, int flags, int* out_flags) {
  const int code = real_vfs->xOpen(real_vfs, name, file, flags, out_flags);
  if (code != SQLITE_OK || name == nullptr) return code;
  Extra& extra = ExtraOf(file);
  extra = {*file->pMethods, file->pMethods, name};
  extra.methods.xWrite = Write;
  extra.methods.xSync = Sync;
  file->pMethods = &extra.methods;
  return code;
}

}  // namespace

FaultyDisk::FaultyDisk() {
  disk = this;
  real_vfs = sqlite3_vfs_find(nullptr);
  faulty_vfs = *real_vfs;
  faulty_vfs.zName = kName;
  faulty_vfs.szOsFile += sizeof(Extra);
  faulty_vfs.xOpen = Open;
  sqlite3_vfs_register(&faulty_vfs, /*makeDflt=*/0);
}

FaultyDisk::~FaultyDisk() {
  sqlite3_vfs_unregister(&faulty_vfs);
  disk = nullptr;
}

void FaultyDisk::CutPower(const std::filesystem::path& path, const std::filesystem::path& copy) {
  for (const std::string suffix : {"", "-wal"}) {
    const std::string synced = path.string() + suffix + ".synced";
    if (std::filesystem::exists(synced)) std::filesystem::copy(synced, copy.string() + suffix);
  }
}

}  // namespace invsort::server
