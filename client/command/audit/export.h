// A job's result and ledger in one file, for an audit with no server. docs/audit.md defines it.
// A file that cannot be opened or written throws Failure; a damaged one throws Finding.
#pragma once

#include <cstdint>
#include <fstream>
#include <string>

#include "invsort/v1/sort.pb.h"

namespace invsort::cli {

class ExportWriter {
 public:
  ExportWriter(std::string path, const v1::Result& result);

  void Add(const std::string& record, const std::string& hash);
  void Close();

 private:
  void Check() const;

  std::string path_;
  std::ofstream file_;
};

class ExportReader {
 public:
  explicit ExportReader(const std::string& path);

  // Call it first, once.
  v1::Result ReadResult();
  // False at the end of the file.
  bool ReadRecord(std::string& record, std::string& hash);

 private:
  bool ReadFrame(std::string& bytes, std::string& hash);
  bool ReadBytes(std::size_t count, std::string& bytes);

  std::ifstream file_;
  std::uint64_t records_ = 0;
};

}  // namespace invsort::cli
