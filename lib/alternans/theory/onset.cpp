#include "alternans/theory/onset.hpp"

namespace alternans::theory {

MapParameters MapParameters::from(const Parameters& parameters) {
  return {.r = parameters.at("r"),
          .lambda = parameters.at("lambda"),
          .eta = parameters.at("alpha") * parameters.at("gamma"),
          .beta = parameters.at("beta"),
          .xi = parameters.at("xi"),
          .w = parameters.at("w")};
}

std::string to_string(Pattern pattern) {
  switch (pattern) {
    case Pattern::travelling:
      return "travelling";
    case Pattern::standing:
      return "standing";
    case Pattern::uniform:
      return "uniform";
    case Pattern::cell_to_cell:
      return "cell_to_cell";
    case Pattern::no_onset:
      break;
  }
  return "no_onset";
}

}  // namespace alternans::theory
