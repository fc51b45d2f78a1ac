// consumer ADDRESS: prints some words in order, and the bill.
#include <invsort/client.h>

#include <iostream>
#include <string>
#include <vector>

int main(int, char** argv) {
  const std::vector<std::string> words = {"pear", "fig", "apple", "lime", "date"};
  invsort::Terms terms;
  terms.classes = {"short", "long"};
  terms.item_classes = {0, 0, 1, 0, 0};
  terms.prices = invsort::UniformPrices(2, /*cross=*/1, /*same=*/20);
  const invsort::Result result =
      invsort::Client(argv[1]).Sort(terms, [&](invsort::Item left, invsort::Item right) {
        return invsort::OrderingOf(words[left] <=> words[right]);
      });
  for (const invsort::Item item : result.order) std::cout << words[item] << ' ';
  std::cout << result.report.total_cost << '\n';
}
