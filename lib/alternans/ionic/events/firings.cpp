#include "alternans/ionic/events/firings.hpp"

#include "alternans/model/settings.hpp"

namespace alternans::ionic {

void Firings::clear(std::size_t depth) {
  for (Layers* layers : {&firing, &end, &origin}) {
    layers->resize(depth);
    for (std::vector<double>& layer : *layers) layer.assign(frame().size(), undefined);
  }
}

void Firings::share(Layers& layers) {
  for (std::vector<double>& layer : layers) frame_.share(layer);
}

}  // namespace alternans::ionic
