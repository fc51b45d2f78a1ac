#include "server/jobs/parse.h"

#include <google/protobuf/descriptor.h>
#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/wire_format_lite.h>

#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "server/base/status.h"

namespace invsort::server {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using Wire = google::protobuf::internal::WireFormatLite;

// Bounds retract_ids, and the fields of a newer client that this server does not know.
constexpr std::uint64_t kMostOfOtherFields = 1024;

absl::Status Malformed() { return absl::InvalidArgumentError("A message is not valid protobuf."); }

// Each ends in the one byte whose top bit is clear. The inner loop has a fixed length, so that the
// compiler does it in vector instructions.
std::uint64_t CountVarints(std::string_view bytes) {
  constexpr std::size_t kBlock = 128;
  const auto is_last = [](char byte) { return (byte & 0x80) == 0; };
  std::uint64_t count = 0;
  for (; bytes.size() >= kBlock; bytes.remove_prefix(kBlock)) {
    std::uint8_t in_block = 0;
    for (std::size_t i = 0; i < kBlock; ++i) in_block += is_last(bytes[i]) ? 1 : 0;
    count += in_block;
  }
  return count + std::ranges::count_if(bytes, is_last);
}

class Census {
 public:
  explicit Census(const Limits& limits) : limits_(limits) {}

  // Recurses no deeper than the requests nest.
  absl::Status Take(std::string_view bytes, const Descriptor& type) {
    google::protobuf::io::CodedInputStream in(reinterpret_cast<const std::uint8_t*>(bytes.data()),
                                              static_cast<int>(bytes.size()));
    while (const std::uint32_t tag = in.ReadTag()) {
      const FieldDescriptor* field = type.FindFieldByNumber(Wire::GetTagFieldNumber(tag));
      if (Wire::GetTagWireType(tag) == Wire::WIRETYPE_LENGTH_DELIMITED) {
        int size = 0;
        if (!in.ReadVarintSizeAsInt(&size) || !in.Skip(size)) return Malformed();
        INVSORT_RETURN_IF_ERROR(TakeBytes(bytes.substr(in.CurrentPosition() - size, size), field));
        continue;
      }
      if (Wire::GetTagWireType(tag) == Wire::WIRETYPE_START_GROUP || !Wire::SkipField(&in, tag)) {
        return Malformed();
      }
      // Protobuf keeps a field of the wrong type as an unknown one.
      const bool fits = field != nullptr && IsNumber(*field) &&
                        Wire::GetTagWireType(tag) == Wire::WIRETYPE_VARINT;
      INVSORT_RETURN_IF_ERROR(Count(fits ? field : nullptr, 1));
    }
    return absl::OkStatus();
  }

 private:
  static bool IsNumber(const FieldDescriptor& field) {
    return FieldDescriptor::IsTypePackable(field.type());
  }

  absl::Status TakeBytes(std::string_view bytes, const FieldDescriptor* field) {
    if (field != nullptr && IsNumber(*field)) {
      if (!field->is_repeated()) return Count(nullptr, 1);
      return Count(field, CountVarints(bytes));
    }
    INVSORT_RETURN_IF_ERROR(Count(field, 1));
    if (field == nullptr || field->message_type() == nullptr) return absl::OkStatus();
    return Take(bytes, *field->message_type());
  }

  // `field` is null for an unknown one.
  absl::Status Count(const FieldDescriptor* field, std::uint64_t elements) {
    if (field != nullptr && !field->is_repeated()) return absl::OkStatus();
    const std::uint64_t count = counts_[field] += elements;
    const std::string_view name = field != nullptr ? field->name() : std::string_view("A message");
    const auto check = [&](std::uint64_t most, const char* what, std::uint64_t limit,
                           const char* flag) {
      if (count <= most) return absl::OkStatus();
      return OverLimit(absl::StrCat(ToAbsl(name), " has over ", most, " ", what), limit, flag);
    };
    const std::uint64_t classes = limits_.max_classes;
    if (name == "item_classes") {
      return check(limits_.max_items, "items", limits_.max_items, "--max-items");
    }
    if (name == "classes" || name == "class_sizes") {
      return check(classes, "classes", classes, "--max-classes");
    }
    if (name == "prices") {
      // Room for each pair both ways round, so that a doubled price gets its own message.
      return check(classes * classes + 1, "prices, too many for any table of classes", classes,
                   "--max-classes");
    }
    if (name == "ids" || name == "orderings" || name == "costs" || name == "left" ||
        name == "right") {
      return check(limits_.max_message_bytes / sizeof(std::uint64_t), "answers of 8 bytes each",
                   limits_.max_message_bytes, "--max-message-bytes");
    }
    if (name == "judges") {
      return check(limits_.max_message_bytes / sizeof(std::string), "names of 32 bytes each",
                   limits_.max_message_bytes, "--max-message-bytes");
    }
    if (count <= kMostOfOtherFields) return absl::OkStatus();
    return absl::InvalidArgumentError(absl::StrCat(ToAbsl(name), " has over ", kMostOfOtherFields,
                                                   field ? " elements." : " unknown fields."));
  }

  const Limits& limits_;
  absl::flat_hash_map<const FieldDescriptor*, std::uint64_t> counts_;
};

}  // namespace

absl::Status ParseRequest(std::string_view bytes, const Limits& limits,
                          google::protobuf::Message& request) {
  INVSORT_RETURN_IF_ERROR(Census(limits).Take(bytes, *request.GetDescriptor()));
  if (!request.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) return Malformed();
  return absl::OkStatus();
}

}  // namespace invsort::server
