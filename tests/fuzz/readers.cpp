// A libFuzzer target for the YAML and CSV readers. Any bytes must either be refused with an
// InputError, or give a plan whose resolved input gives the same plan again.

#include <cmath>
#include <cstdio>
#include <cstdlib>

#include "alternans/input/csv.hpp"
#include "alternans/input/plan.hpp"
#include "alternans/input/runs.hpp"
#include "alternans/input/text_file.hpp"
#include "alternans/input/yaml.hpp"
#include "alternans/parallel/errors.hpp"
#include "alternans/parallel/session.hpp"
#include "input/toy_catalog.hpp"

namespace alternans::input {
namespace {

void require(bool holds, const std::string& what) {
  if (holds) return;
  std::fprintf(stderr, "%s\n", what.c_str());
  std::abort();
}

void try_csv(const std::string& bytes) {
  try {
    const Profile profile = read_csv(decode(bytes, "fuzz"), "fuzz", {"r", true, true});
    require(!profile.values.empty(), "no values");
    const std::vector<double>& x = profile.positions[0];
    require(x.empty() || x.size() == profile.values.size(), "uneven columns");
    for (const double value : profile.values) require(std::isfinite(value), "not finite");
  } catch (const InputError&) {
    return;
  }
}

/// Lines that start with "--set " are overrides.
void try_yaml(std::string bytes) {
  Request request{.catalog = &toy_catalog(), .warn = [](const std::string&) {}};
  for (std::size_t at = 0; (at = bytes.rfind("\n--set ")) != std::string::npos; bytes.resize(at)) {
    request.overrides.push_back(bytes.substr(at + 7));
  }
  std::optional<Plan> plan;
  try {
    // A large sweep is slow by right, and shows nothing new.
    const Tree root = parse_yaml(decode(bytes, "fuzz"), {"fuzz"});
    if (Runs(root, toy_catalog(), false, Defaults::preferred).size() > 100) return;
    plan = Plan::from_text(Communicator::self(), bytes, request);
  } catch (const InputError& error) {
    require(!std::string_view(error.what()).starts_with("the resolved input"), error.what());
    return;
  }
  request.overrides.clear();
  const Plan again = Plan::from_text(Communicator::self(), plan->yaml(), request);
  require(again.compare_with(plan->yaml()).kind == Comparison::Kind::same, plan->yaml());
  const std::size_t last = plan->size() - 1;
  const Plan alone = Plan::from_text(Communicator::self(), plan->experiment(last).yaml, request);
  require(plan->compare_with(alone.yaml(), last).kind == Comparison::Kind::same, alone.yaml());
}

}  // namespace
}  // namespace alternans::input

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const alternans::Session session;
  const std::string bytes(data, data + size);
  alternans::input::try_csv(bytes);
  alternans::input::try_yaml(bytes);
  return 0;
}
