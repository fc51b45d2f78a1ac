// A baseline: how many single questions a second a gRPC stream on loopback carries, with no engine
// and no ledger behind it.
#include <grpcpp/grpcpp.h>

#include <chrono>
#include <cstdio>
#include <string>

#include "invsort/v1/sort.grpc.pb.h"

namespace {

using invsort::v1::SortRequest;
using invsort::v1::SortResponse;

constexpr int kQuestions = 30'000;

class Questioner : public invsort::v1::SortService::Service {
  grpc::Status Sort(grpc::ServerContext* /*context*/,
                    grpc::ServerReaderWriter<SortResponse, SortRequest>* stream) override {
    SortResponse question;
    question.mutable_questions()->add_ids(1);
    question.mutable_questions()->add_left(2);
    question.mutable_questions()->add_right(3);
    SortRequest answer;
    for (int i = 0; i < kQuestions && stream->Write(question) && stream->Read(&answer);) ++i;
    return grpc::Status::OK;
  }
};

}  // namespace

int main() {
  Questioner service;
  int port = 0;
  const auto server = grpc::ServerBuilder()
                          .AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port)
                          .RegisterService(&service)
                          .BuildAndStart();
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  const auto stub = invsort::v1::SortService::NewStub(grpc::CreateCustomChannel(
      "127.0.0.1:" + std::to_string(port), grpc::InsecureChannelCredentials(), arguments));
  grpc::ClientContext context;
  const auto stream = stub->Sort(&context);
  SortRequest answer;
  answer.mutable_answers()->add_ids(1);
  answer.mutable_answers()->add_orderings(invsort::v1::ORDERING_LESS);

  const auto start = std::chrono::steady_clock::now();
  int answered = 0;
  for (SortResponse question; stream->Read(&question) && stream->Write(answer);) ++answered;
  const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
  std::printf("{\"questions_a_second\": %f}\n", answered / time.count());
  return stream->Finish().ok() && answered == kQuestions ? 0 : 1;
}
