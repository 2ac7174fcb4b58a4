#pragma once

#include "alternans/model/model.hpp"

namespace alternans::ionic {

/// Those of the stencil of diffusion. A ring has one across its seam only if it `is_closed`.
Links links_of(const Domain& domain, const Parameters& diffusion, bool is_closed);

}  // namespace alternans::ionic
