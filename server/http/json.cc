#include "server/http/json.h"

#include <cstdint>
#include <set>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "google/protobuf/descriptor.h"
#include "google/protobuf/message.h"
#include "google/protobuf/struct.pb.h"
#include "google/protobuf/util/json_util.h"
#include "google/protobuf/util/time_util.h"
#include "server/base/status.h"

namespace invsort::server {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

absl::Status Wanted(const FieldDescriptor& field, absl::string_view what) {
  return absl::InvalidArgumentError(absl::StrCat(field.name(), ": Give ", what, "."));
}

// JOB_STATE_RUNNING may be given as it is or as "running".
absl::Status SetEnum(const FieldDescriptor& field, const std::string& text, Message& request) {
  const google::protobuf::EnumDescriptor& type = *field.enum_type();
  const std::size_t prefix = type.value(0)->name().rfind('_') + 1;  // before UNSPECIFIED
  std::vector<std::string> names;
  for (int i = 1; i < type.value_count(); ++i) {
    names.push_back(absl::AsciiStrToLower(type.value(i)->name().substr(prefix)));
    if (text == type.value(i)->name() || absl::EqualsIgnoreCase(text, names.back())) {
      request.GetReflection()->SetEnum(&request, &field, type.value(i));
      return absl::OkStatus();
    }
  }
  return Wanted(field, absl::StrCat("one of ", absl::StrJoin(names, ", ")));
}

absl::Status SetTime(const FieldDescriptor& field, const std::string& text, Message& request) {
  google::protobuf::Timestamp time;
  const std::string whole = absl::StrContains(text, 'T') ? text : text + "T00:00:00Z";
  if (!google::protobuf::util::TimeUtil::FromString(whole, &time)) {
    return Wanted(field, "a day or a time, such as 2026-01-31 or 2026-01-31T09:30:00Z");
  }
  request.GetReflection()->MutableMessage(&request, &field)->CopyFrom(time);
  return absl::OkStatus();
}

absl::Status SetField(const FieldDescriptor& field, const std::string& text, Message& request) {
  const google::protobuf::Reflection& setter = *request.GetReflection();
  std::uint64_t number = 0;
  bool truth = false;
  switch (field.cpp_type()) {
    case FieldDescriptor::CPPTYPE_ENUM:
      return SetEnum(field, text, request);
    case FieldDescriptor::CPPTYPE_MESSAGE:  // a request has no message but Timestamp
      return SetTime(field, text, request);
    case FieldDescriptor::CPPTYPE_BOOL:
      if (!absl::SimpleAtob(text, &truth)) return Wanted(field, "true or false");
      setter.SetBool(&request, &field, truth);
      return absl::OkStatus();
    case FieldDescriptor::CPPTYPE_UINT32:
      if (!absl::SimpleAtoi(text, &number) || number > UINT32_MAX) break;
      setter.SetUInt32(&request, &field, static_cast<std::uint32_t>(number));
      return absl::OkStatus();
    case FieldDescriptor::CPPTYPE_UINT64:
      if (!absl::SimpleAtoi(text, &number)) break;
      setter.SetUInt64(&request, &field, number);
      return absl::OkStatus();
    default:
      if (!google::protobuf::internal::IsStructurallyValidUTF8(text)) return Wanted(field, "UTF-8");
      setter.SetString(&request, &field, text);
      return absl::OkStatus();
  }
  return Wanted(field, "a whole number, not negative and not huge");
}

absl::Status UnknownParameter(const google::protobuf::Descriptor& type) {
  std::vector<std::string> names;
  for (int i = 0; i < type.field_count(); ++i) {
    if (type.field(i)->name() != "job_id") names.push_back(type.field(i)->name());
  }
  return absl::InvalidArgumentError(
      absl::StrCat("A parameter is unknown or given twice. This route takes ",
                   names.empty() ? "none" : absl::StrJoin(names, ", "), "."));
}

unsigned HttpStatus(absl::StatusCode code) {
  switch (code) {
    case absl::StatusCode::kInvalidArgument:
      return 400;
    case absl::StatusCode::kUnauthenticated:
      return 401;
    case absl::StatusCode::kPermissionDenied:
      return 403;
    case absl::StatusCode::kNotFound:
      return 404;
    case absl::StatusCode::kUnimplemented:
      return 405;
    case absl::StatusCode::kAborted:
    case absl::StatusCode::kFailedPrecondition:
      return 409;
    case absl::StatusCode::kResourceExhausted:
      return 429;
    case absl::StatusCode::kUnavailable:
      return 503;
    default:
      return 500;
  }
}

}  // namespace

absl::Status ReadParameters(const NamedValues& parameters, Message& request) {
  std::set<std::string> seen;
  for (const auto& [name, text] : parameters) {
    const FieldDescriptor* field = request.GetDescriptor()->FindFieldByName(name);
    if (field == nullptr || !seen.insert(name).second) {
      return UnknownParameter(*request.GetDescriptor());
    }
    // A bare `?by_day` turns it on; any other empty value is as good as none.
    const bool bare = text.empty() && field->cpp_type() == FieldDescriptor::CPPTYPE_BOOL;
    if (bare || !text.empty()) {
      INVSORT_RETURN_IF_ERROR(SetField(*field, bare ? "true" : text, request));
    }
  }
  return absl::OkStatus();
}

std::string ToJsonLine(const Message& message) {
  google::protobuf::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  options.always_print_primitive_fields = true;
  std::string json;
  if (!google::protobuf::util::MessageToJsonString(message, &json, options).ok()) {
    json = R"({"code":"DATA_LOSS","message":"The store holds a time that JSON cannot carry."})";
  }
  return json + '\n';
}

HttpReply JsonReply(const Message& message) {
  return {200, {{"Content-Type", "application/json"}}, ToJsonLine(message), nullptr};
}

HttpReply ErrorReply(const absl::Status& status) {
  google::protobuf::Value sentence;
  sentence.set_string_value(std::string(status.message()));
  HttpReply reply = JsonReply(sentence);
  reply.body = absl::StrCat(R"({"code":")", absl::StatusCodeToString(status.code()),
                            R"(","message":)", absl::StripAsciiWhitespace(reply.body), "}\n");
  reply.status = HttpStatus(status.code());
  if (reply.status == 401) reply.headers.emplace_back("WWW-Authenticate", "Bearer");
  if (reply.status == 405) reply.headers.emplace_back("Allow", "GET, HEAD");
  return reply;
}

}  // namespace invsort::server
